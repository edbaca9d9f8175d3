// The least that any proxy does: node:http in front, an undici pool and JSON.parse behind. No protocol, graph or log.
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Pool } from 'undici';

const pool = new Pool(process.argv[2] ?? '');
const get = async (path: string): Promise<Record<string, unknown>> =>
  JSON.parse(await (await pool.request({ path, method: 'GET' })).body.text());

async function run({
  name,
  arguments: { id, offset },
}: {
  name: string;
  arguments: Record<string, string>;
}): Promise<unknown> {
  if (name !== 'Join') return get(name === 'One' ? `/products/${id}` : `/products?offset=${offset}`);
  const order = await get(`/orders/${id}`);
  return [order, ...(await Promise.all([get(`/products/${order.productId}`), get(`/users/${order.userId}`)]))];
}

const server = createServer((request, response) => {
  let body = '';
  request.on('data', (chunk) => {
    body += chunk;
  });
  request.on('end', async () =>
    response.end(
      JSON.stringify({ result: { content: [{ text: JSON.stringify(await run(JSON.parse(body).params)) }] } }),
    ),
  );
}).listen(0, '127.0.0.1', () => console.log(`listening on http://127.0.0.1:${(server.address() as AddressInfo).port}`));
