// The three APIs of the fixture, from prepared answers. `size` sets the length of a list.
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { LRUCache } from 'lru-cache';

const WORDS =
  'linen wool cotton silk hemp throw cushion rug curtain apron napkin towel scarf shirt jacket woven dyed soft heavy plain'.split(
    ' ',
  );
const words = (seed: number, count: number): string =>
  Array.from({ length: count }, (_, n) => WORDS[(seed * (n + 3) + n * n + (seed >> n)) % WORDS.length]).join(' ');
const MAKERS: Record<string, (id: number) => object> = {
  products: (id) => ({
    id: `${id}`,
    name: words(id, 2),
    description: `A ${words(id, 7)}.`,
    category: words(id % 7, 1),
    price: (id % 977) / 4 + 0.5,
    stock: id % 53,
  }),
  orders: (id) => ({ id: `${id}`, productId: `${id * 7}`, userId: `${id * 3}`, quantity: (id % 4) + 1 }),
  users: (id) => ({ id: `${id}`, name: `User ${id}`, email: `user${id}@example.com` }),
};

const answers = new LRUCache<string, Buffer>({
  max: 20_000,
  memoMethod(url) {
    const { pathname, searchParams } = new URL(url, 'http://backend');
    const [, kind = '', id] = pathname.split('/');
    const make = MAKERS[kind] ?? (() => ({}));
    const list = (): object[] =>
      Array.from({ length: Number(searchParams.get('size') ?? 50) }, (_, n) =>
        make(Number(searchParams.get('offset')) + n),
      );
    return Buffer.from(JSON.stringify(id ? make(Number(id)) : list()));
  },
});

const server = createServer({ keepAliveTimeout: 600_000 }, (request, response) => {
  const body = answers.memo(request.url ?? '');
  response.writeHead(200, { 'content-type': 'application/json', 'content-length': body.length }).end(body);
}).listen(0, '127.0.0.1', () => console.log(`listening on http://127.0.0.1:${(server.address() as AddressInfo).port}`));
