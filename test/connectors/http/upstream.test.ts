import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { describe, expect, test, vi } from 'vitest';
import {
  backend,
  certificateFolder,
  eventually,
  freePort,
  hasProgram,
  listenOn,
  start,
} from '../../support/harness.js';

const rest = { thing: { get: '/things/{id}' }, save: { post: '/things' } };
const READ = '{ thing(id: 1) }';
const WRITE = 'mutation { save }';
const open = (url, source = {}, more = {}) =>
  start({ sources: { api: { url, rest, ...source } }, tools: { mutations: 'all' }, ...more });
const failing = (times, fail) => {
  let left = times;
  return (_, response) => (left-- > 0 ? void fail(response) : { ok: true });
};

describe('retries', () => {
  test.each([
    ['503', (response) => response.writeHead(503).end()],
    ['429', (response) => response.writeHead(429, { 'retry-after': '0' }).end()],
    ['a reset', (response) => response.destroy()],
  ])('a read is tried again after %s', async (_, fail) => {
    const api = await backend(failing(2, fail));
    expect(await (await open(api.url)).execute(READ)).toEqual({ data: { thing: { ok: true } } });
    expect(api.requests).toHaveLength(3);
  });

  test.each([
    ['500', (response) => response.writeHead(500).end(), 'answered 500'],
    ['a reset', (response) => response.destroy(), 'The write may have happened'],
    ['a timeout', () => {}, 'timed out after 300ms'],
  ])('a write is not, after %s', async (_, fail, message) => {
    const api = await backend(failing(1, fail));
    expect((await (await open(api.url, { timeout: '300ms' })).execute(WRITE)).errors[0].message).toContain(message);
    expect(api.requests).toHaveLength(1);
  });

  test('a long Retry-After is passed on, not waited for', async () => {
    const api = await backend((_, response) => response.writeHead(429, { 'retry-after': '600' }).end('slow down'));
    expect((await (await open(api.url)).execute(READ)).errors).toEqual([
      {
        message: 'api answered 429 Too Many Requests (retry after 600s): slow down',
        path: ['thing'],
        extensions: { source: 'api', status: 429 },
      },
    ]);
    expect(api.requests).toHaveLength(1);
  });
});

test('the circuit opens after failures, and closes when the backend is back', async () => {
  const api = await backend(failing(2, (response) => response.writeHead(503).end()));
  const { execute } = await open(api.url, { retries: 0, breaker: { failures: 2, reset: '1s' } });
  await execute(READ);
  await execute(READ);
  expect((await execute(READ)).errors[0].message).toContain('circuit breaker is open');
  expect(api.requests).toHaveLength(2);
  await eventually(() => execute(READ)).toEqual({ data: { thing: { ok: true } } });
});

test('no more requests than `concurrency` are in flight, on connections that are kept', async () => {
  let now = 0;
  let most = 0;
  let connections = 0;
  const api = await backend(async () => {
    most = Math.max(most, ++now);
    await sleep(10);
    now--;
    return {};
  });
  api.server.on('connection', () => connections++);
  const { execute } = await open(api.url, { concurrency: 3 });
  await Promise.all(Array.from({ length: 30 }, () => execute(READ)));
  expect(most).toBe(3);
  expect(connections).toBeLessThan(10);
});

test('the request ends when the caller goes', async () => {
  let isClosed = false;
  const going = new AbortController();
  const api = await backend((_, response) => {
    response.on('close', () => {
      isClosed = true;
    });
    going.abort();
  });
  await (await open(api.url)).execute(READ, {}, { signal: going.signal });
  await eventually(() => isClosed).toBe(true);
});

test.each([
  [{ 'content-encoding': 'gzip' }, gzipSync('"é€"')],
  [{ 'content-encoding': 'br' }, brotliCompressSync('"é€"')],
  [{ 'content-encoding': 'deflate' }, deflateSync('"é€"')],
  [{ 'content-encoding': 'deflate' }, deflateRawSync('"é€"')],
  [{ 'content-type': 'application/json; charset=windows-1252' }, Buffer.from([0x22, 0xe9, 0x80, 0x22])],
  [{}, Buffer.from('\uFEFF"é€"', 'utf16le')],
  [{}, Buffer.from('\uFEFF"é€"')],
])('decodes an answer with %j', async (headers, bytes) => {
  const api = await backend((_, response) =>
    response.writeHead(200, { 'content-type': 'application/json', ...headers }).end(bytes),
  );
  expect(await (await open(api.url)).execute(READ)).toEqual({ data: { thing: 'é€' } });
});

test.each([
  [{}, Buffer.alloc(5000, 32)],
  [{ 'content-encoding': 'gzip' }, gzipSync(Buffer.alloc(50_000, 32))],
])('refuses an answer past maxResponseSize (%j)', async (headers, bytes) => {
  const api = await backend((_, response) => response.writeHead(200, headers).end(bytes));
  expect((await (await open(api.url, { maxResponseSize: '1kb' })).execute(READ)).errors[0].message).toContain(
    'maxResponseSize',
  );
});

describe('credentials', () => {
  const secrets = {
    headers: { 'x-api-key': 'header-secret' },
    query: { key: 'query/secret' },
    forward: ['authorization', 'x-api-key'],
  };
  const caller = { headers: { authorization: 'Bearer caller-secret', 'x-api-key': 'spoofed', cookie: 'a=b' } };

  test('a source gets its own and what it forwards, and another source gets neither', async () => {
    const [one, two] = [await backend(() => 1), await backend(() => 2)];
    const { execute, weft } = await start({
      sources: {
        one: { url: one.url, rest, ...secrets },
        two: { url: two.url, rest: { other: { get: '/' } }, basic: { username: 'u', password: 'p' } },
      },
    });
    expect(await execute('{ thing(id: 1) other }', {}, caller)).toEqual({ data: { thing: 1, other: 2 } });
    expect(one.requests[0]).toMatchObject({
      url: '/things/1?key=query%2Fsecret',
      headers: { authorization: 'Bearer caller-secret', 'x-api-key': 'header-secret' },
    });
    expect(one.requests[0].headers.cookie).toBeUndefined();
    expect(two.requests[0].headers.authorization).toBe('Basic dTpw');
    expect(JSON.stringify(two.requests[0])).not.toMatch(/secret|spoofed/);
    expect(weft.check.problems[0]?.message).toContain('sets x-api-key itself');
  });

  test('an error that echoes the request shows none of them, and neither does the log', async () => {
    const api = await backend(({ url, headers }, response) =>
      response.writeHead(400).end(JSON.stringify({ url, headers, rest: 'x'.repeat(9000) })),
    );
    const { execute, logs } = await open(api.url, secrets);
    const [{ message }] = (await execute(READ, {}, caller)).errors;
    expect(message).toContain('api answered 400 Bad Request: {"url":"/things/1?key=[redacted]"');
    expect(message.length).toBeLessThan(700);
    expect(message + JSON.stringify(logs)).not.toContain('secret');
  });

  test('a redirect carries them only within the origin', async () => {
    const other = await backend(() => 3);
    const api = await backend(({ path, url }, response) =>
      response.writeHead(307, { location: path === '/moved' ? other.url + url : '/moved' }).end(),
    );
    expect(await (await open(api.url, secrets)).execute(READ, {}, caller)).toEqual({ data: { thing: 3 } });
    expect(api.requests[1]).toMatchObject({
      url: '/moved?key=query%2Fsecret',
      headers: { 'x-api-key': 'header-secret' },
    });
    expect(JSON.stringify(other.requests)).not.toContain('secret');
  });

  test('a write that is redirected for good is not turned into a read', async () => {
    const api = await backend((_, response) => response.writeHead(301, { location: '/elsewhere' }).end());
    expect((await (await open(api.url)).execute(WRITE)).errors[0].message).toContain('301');
    expect(api.requests).toHaveLength(1);
  });

  test('one OAuth token serves many calls, and is renewed when the backend refuses it', async () => {
    const issuer = await backend(() => ({ access_token: `token-${issuer.requests.length}`, expires_in: 3600 }));
    let valid = 'Bearer token-1';
    const api = await backend(({ headers }, response) =>
      headers.authorization === valid ? 1 : response.writeHead(401).end(),
    );
    const { execute } = await open(api.url, {
      oauth: { tokenUrl: issuer.url, clientId: 'id', clientSecret: 'pass', scopes: ['a', 'b'] },
    });
    await Promise.all([execute(READ), execute(READ), execute(READ)]);
    expect(issuer.requests).toMatchObject([
      { body: 'grant_type=client_credentials&scope=a+b', headers: { authorization: 'Basic aWQ6cGFzcw==' } },
    ]);
    valid = 'Bearer token-2';
    expect(await execute(READ)).toEqual({ data: { thing: 1 } });
  });
});

test('the proxy variables are honoured', async ({ onTestFinished }) => {
  const proxy = await backend(({ url }) => ({ via: url }));
  const direct = await backend(() => 1);
  const behind = `http://127.0.0.1:${await freePort()}`;
  for (const name of ['http_proxy', 'HTTP_PROXY']) vi.stubEnv(name, proxy.url);
  for (const name of ['no_proxy', 'NO_PROXY']) vi.stubEnv(name, new URL(direct.url).host);
  onTestFinished(() => void vi.unstubAllEnvs());
  expect(await (await open(behind)).execute(READ)).toEqual({ data: { thing: { via: `${behind}/things/1` } } });
  expect(await (await open(direct.url)).execute(READ)).toEqual({ data: { thing: 1 } });
});

test.skipIf(!hasProgram('openssl'))('a private authority is trusted only when it is named', async () => {
  const dir = certificateFolder();
  const server = createServer(
    { key: readFileSync(join(dir, 'key')), cert: readFileSync(join(dir, 'cert')) },
    (_, response) => response.end('"safe"'),
  );
  const url = (await listenOn(server)).replace('http', 'https');
  expect((await (await open(url, { retries: 0 })).execute(READ)).errors[0].message).toMatch(/self.signed/);
  expect((await (await open(url, { ca: join(dir, 'cert') })).execute(READ)).data.thing).toContain('safe');
});
