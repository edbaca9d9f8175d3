// The least that any proxy does.
import type { JsonObject } from '../../core/json.js';
import { getterFor, serveCalls } from '../support/bare-server.js';

interface Params {
  name: string;
  arguments: Record<string, string>;
}

const get = getterFor(process.argv[2] ?? '');

async function run({ name, arguments: { id, offset } }: Params): Promise<unknown> {
  if (name !== 'Join') return get(name === 'One' ? `/products/${id}` : `/products?offset=${offset}`);
  const order = await get<JsonObject>(`/orders/${id}`);
  return [order, ...(await Promise.all([get(`/products/${order.productId}`), get(`/users/${order.userId}`)]))];
}

serveCalls(async (params: Params) => JSON.stringify(await run(params)));
