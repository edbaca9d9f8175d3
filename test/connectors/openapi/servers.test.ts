import { join } from 'node:path';
import { expect, test } from 'vitest';
import { documentOf, loadFiles, openWeft, serveDocument, startBackend, writeFiles } from './serve-api.js';

const openFile = (document, source = {}) =>
  openWeft({ openapi: join(writeFiles({ 'a.json': document }), 'a.json'), ...source });

test("without url, the document's first server is called, with its variables' defaults", async () => {
  const { url, requests } = await startBackend();
  const servers = [{ url: `${url}/{version}/`, variables: { version: { default: 'v3' } } }, { url: `${url}/second` }];
  await (await openFile({ ...documentOf({}), servers }))('{ op { a } }');
  await (await openFile({ ...documentOf({ servers: [{ url: `${url}/own` }] }), servers }))('{ op { a } }');
  const swagger = {
    swagger: '2.0',
    host: new URL(url).host,
    basePath: '/old',
    schemes: ['http'],
    paths: { '/a': { get: {} } },
  };
  await (await openFile(swagger))('{ a }');
  expect(requests.map((request) => request.url)).toEqual(['/v3/things', '/own/things', '/old/a']);
});

test("a relative server, or none, is found from the document's URL", async () => {
  const { url, requests } = await startBackend({
    '/docs/a': { ...documentOf({}), servers: [{ url: '../api' }] },
    '/docs/b': documentOf({}),
  });
  for (const name of ['a', 'b']) await (await openWeft({ openapi: `${url}/docs/${name}` }))('{ op { a } }');
  expect(requests.map((request) => request.url)).toEqual(['/docs/a', '/api/things', '/docs/b', '/things']);
});

test.for([
  [undefined, 'it names no server'],
  [[{ url: '/v1' }], 'its server "/v1" is not a full HTTP URL'],
  [[{ url: 'https://{tenant}.example.com' }], 'its server "https://{tenant}.example.com" is not a full HTTP URL'],
] as const)('a local document with the servers %j needs url', async ([servers, fault]) => {
  await expect(loadFiles({ 'a.json': { ...documentOf({}), servers } }, { url: undefined })).rejects.toThrow(
    `a.json: ${fault}. Set sources.api.url to the API's base URL.`,
  );
});

test("url wins over an operation's server on another origin", async () => {
  const other = await startBackend();
  const document = documentOf({ servers: [{ url: `${other.url}/upload` }] });
  const { call } = await serveDocument(document, { headers: { 'x-key': 'secret' } });
  expect((await call('{ op { a } }')).request.url).toBe('/v1/things');
  expect(other.requests).toEqual([]);
  expect((await loadFiles({ 'a.json': document })).warnings[0]).toContain(
    `${other.url}/upload are sent to the source's url`,
  );
});

test("an operation's server that differs only in its path differs from url likewise", async () => {
  const document = {
    ...documentOf({ servers: [{ url: 'https://example.com/v2' }] }),
    servers: [{ url: 'https://example.com/v1' }],
  };
  const { call } = await serveDocument(document);
  expect((await call('{ op { a } }')).request.url).toBe('/v2/things');
});

test('a query in url goes with every request, and a path cannot change the host', async () => {
  const { url, requests } = await startBackend();
  const execute = await openFile(documentOf({ path: '@{host}/a' }), { url: `${url}?key=1` });
  await execute('{ op(host: "localhost") { a } }');
  expect(requests[0].url).toBe('/@localhost/a?key=1');
});
