// What the floors share: node:http in front, an undici pool and JSON.parse behind. No protocol, graph or log.
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Pool } from 'undici';

export function getterFor(backend: string): <Answer>(path: string) => Promise<Answer> {
  const pool = new Pool(backend);
  return async (path) => JSON.parse(await (await pool.request({ path, method: 'GET' })).body.text());
}

/** `answer` is given the `params` of each tool call, and gives the result's text. */
export function serveCalls<Params>(answer: (params: Params) => Promise<string>): void {
  const server = createServer((request, response) => {
    let body = '';
    request.on('data', (chunk) => {
      body += chunk;
    });
    request.on('end', async () => {
      const text = await answer(JSON.parse(body).params);
      response.end(JSON.stringify({ result: { content: [{ text }] } }));
    });
  });
  server.listen(0, '127.0.0.1', () => {
    console.log(`listening on http://127.0.0.1:${(server.address() as AddressInfo).port}`);
  });
}
