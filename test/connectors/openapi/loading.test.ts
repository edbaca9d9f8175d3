import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import { buildSchema, validateSchema } from 'graphql';
import { expect, test, vi } from 'vitest';
import {
  content,
  documentOf,
  list,
  load,
  loadFiles,
  object,
  ref,
  serveDocument,
  startBackend,
  string,
  writeFiles,
} from './serve-api.js';

const YAML =
  'openapi: 3.1.0\npaths:\n  /é:\n    get: &get\n      operationId: op\n  /b:\n    get: { <<: *get, operationId: b }\n';

test.for([
  ['api.yaml', YAML],
  ['API.YML', `\uFEFF${YAML.replaceAll('\n', '\r\n')}`],
  ['api.txt', Buffer.from(`\uFEFF${YAML}`, 'utf16le')],
  ['api.yaml', `${YAML}x-note: !custom "a \x92 control character"\n`],
  ['api.json', '{"openapi":"3.0.0","paths":{"/é":{"get":{"operationId":"op"}},"/b":{"get":{}},},}'],
] as const)('reads %s, form %#', async ([name, text]) => {
  expect((await loadFiles({ [name]: text })).operations).toEqual([
    { field: 'Query.op', method: 'GET', path: '/é' },
    { field: 'Query.b', method: 'GET', path: '/b' },
  ]);
});

test('a file that is broken, or no OpenAPI document, is named with the fix', async () => {
  await expect(loadFiles({ 'a.yaml': 'openapi: 3.0.0\npaths:\n  a: b: c\n' })).rejects.toThrow(
    /a\.yaml:3: this is not valid JSON or YAML/,
  );
  await expect(loadFiles({ 'a.yaml': '<html></html>' })).rejects.toThrow(
    /a\.yaml: this is not an OpenAPI document\. It needs/,
  );
});

test('fields are named after the operationId or the path, and never twice', async () => {
  const ids = ['get-a-thing', 'get_a_thing', 'pets/list', '2fa', 'größe', '_service'];
  const paths = {
    '/pets/{id}': { get: {}, head: {}, delete: {} },
    ...Object.fromEntries(ids.map((operationId, n) => [`/${n}`, { get: { operationId } }])),
  };
  const { operations } = await loadFiles({ 'api.json': { openapi: '3.0.0', paths } });
  expect(operations.map(({ field }) => field).join(' ')).toBe(
    'Query.pets_by_id Query.head_pets_by_id Mutation.delete_pets_by_id Query.get_a_thing_2 Query.get_a_thing Query.pets_list Query._2fa Query.groudfe Query._service_2',
  );
});

test('a document in many files, each with references of its own', async () => {
  const { sdl, warnings } = await loadFiles({
    'spec/api.yaml': 'openapi: 3.0.0\npaths:\n  /pets: { $ref: "paths/all.yaml#/~1pets" }',
    'spec/paths/all.yaml': {
      '/pets': {
        get: { parameters: [{ $ref: '#/q' }], responses: { 200: content({ $ref: '../../my%20models/Pet.JSON' }) } },
      },
      q: { name: 'q', in: 'query' },
    },
    'my models/Pet.JSON': object({ friend: { $ref: '#' }, owner: { $ref: 'people.yml#/Owner' } }),
    'my models/people.yml': { Owner: object({ pets: list({ $ref: 'Pet.JSON' }) }) },
  });
  expect(warnings).toEqual([]);
  expect(sdl.replace(/\s+/g, ' ')).toBe(
    'type Query { pets(q: String): Pet } type Pet { friend: Pet owner: Owner } type Owner { pets: [Pet] }',
  );
});

test.for([
  [{ $id: 'https://example.com/pet' }, 'https://example.com/pet'],
  [{ $anchor: 'pet' }, '#pet'],
])('a reference to a schema by its own address: %o', async ([address, $ref]) => {
  const { sdl, warnings } = await loadFiles({
    'api.json': {
      openapi: '3.1.0',
      paths: { '/pet': { get: { responses: { 200: content({ $ref }) } } } },
      components: { schemas: { Pet: { ...(address as object), ...object({ name: string }) } } },
    },
  });
  expect(warnings).toEqual([]);
  expect(sdl.replace(/\s+/g, ' ')).toBe('type Query { pet: Pet } type Pet { name: String }');
});

test('a dangling reference costs only its own precision or operation, and is reported', async () => {
  const returns = { allOf: [ref('Gone'), object({ a: string, b: { $ref: 'gone.yaml' } })] };
  const document = documentOf({ returns });
  document.paths['/lost'] = { $ref: '#/nowhere' };
  document.paths['/events'] = { get: { responses: { 200: content(string, 'text/event-stream') } } };
  const { sdl, warnings, skipped } = await loadFiles({ 'api.json': document });
  expect(sdl.replace(/\s+/g, ' ')).toContain('type OpResult { a: String b: JSON additionalProperties: JSON }');
  expect(warnings.map((warning) => /api\.json: \$ref "(.*?)"/.exec(warning)?.[1])).toEqual([
    '#/nowhere',
    '#/components/schemas/Gone',
    'gone.yaml',
  ]);
  expect(skipped.map(({ path }) => path)).toEqual(['/lost']);
});

test('a document with any one value replaced by nonsense still gives a valid schema', async () => {
  const schemas = {
    A: {
      allOf: [
        ref('B'),
        object({ u: { oneOf: [ref('A'), ref('C')], discriminator: { propertyName: 'k', mapping: { a: 'A' } } } }),
      ],
    },
    B: object(
      { k: { ...string, enum: ['a'], default: 'a', description: 'K' }, l: list(ref('A')) },
      { required: ['k'] },
    ),
    C: object({ c: string }, { additionalProperties: true }),
  };
  const parameters = [{ name: 'id', in: 'path', style: 'simple', schema: string }];
  const requestBody = content(ref('A'), 'multipart/form-data', { encoding: { k: { contentType: 'text/plain' } } });
  const { paths, components } = documentOf({
    path: '/{id}',
    parameters,
    requestBody,
    returns: ref('A'),
    schemas,
    servers: [{ url: '/{v}' }],
  });
  const text = JSON.stringify({ paths, components });
  const nonsense = fc.oneof(
    fc.jsonValue({ maxDepth: 2 }),
    fc.constantFrom(ref('A'), { $ref: '#' }, '\ud800', '"""', { toString: 1 }, [null]),
  );
  const property = fc.asyncProperty(fc.integer({ min: 1, max: 75 }), nonsense, async (place, value) => {
    let count = 0;
    const damaged = JSON.parse(text, (key, old) => (++count === place && key !== '' ? value : old));
    const { sdl } = await loadFiles({
      'api.json': { openapi: '3.0.0', ...damaged, paths: { '/ok': { get: {} }, ...damaged.paths } },
    });
    expect(validateSchema(buildSchema(sdl))).toEqual([]);
  });
  await fc.assert(property, { seed: 11, numRuns: 150 });
});

test('a local document fetches nothing unless remoteRefs is set, and never for an example', async () => {
  const remote = await startBackend({ '/pet.json': object({ name: string }) });
  const files = {
    'api.json': documentOf({ returns: { $ref: `${remote.url}/pet.json`, example: { $ref: `${remote.url}/example` } } }),
  };
  expect((await loadFiles(files)).warnings[0]).toContain('Set remoteRefs: true');
  expect(remote.requests).toEqual([]);

  expect((await loadFiles(files, { remoteRefs: true, headers: { 'x-key': 'secret' } })).sdl).toContain('name: String');
  expect(remote.requests.map(({ url, headers }) => [url, headers['x-key']])).toEqual([['/pet.json', undefined]]);
});

test('a fetched document reads its own origin, and no other origin or local file', async () => {
  const other = await startBackend();
  const local = pathToFileURL(join(writeFiles({ 'private.json': object({ hidden: string }) }), 'private.json')).href;
  const returns = object({ own: { $ref: 'pet' }, other: { $ref: `${other.url}/pet` }, local: { $ref: local } });
  const { url } = await startBackend({ '/docs/api': documentOf({ returns }), '/docs/pet': object({ name: string }) });
  expect((await load({ openapi: `${url}/docs/api` })).sdl.replace(/\s+/g, ' ')).toContain(
    '{ own: pet other: JSON local: JSON }',
  );
  expect(other.requests).toEqual([]);
  expect((await load({ openapi: `${url}/docs/api`, remoteRefs: true })).sdl).toContain('local: JSON');
});

test('a document cannot read the environment', async () => {
  vi.stubEnv('HIDDEN', 'value-4711');
  const parameters = [{ name: 'h', in: 'header', schema: { ...string, default: '{env.HIDDEN}${HIDDEN}' } }];
  const { call } = await serveDocument(documentOf({ path: '/{env.HIDDEN}', parameters }));
  const { request } = await call('{ op(env_HIDDEN: "{env.HIDDEN}") { a } }');
  expect([request.url, request.headers.h]).toEqual(['/v1/%7Benv.HIDDEN%7D', undefined]);

  const { sdl, warnings } = await loadFiles({
    'api.json': documentOf({ returns: object({ a: { $ref: '.env' }, b: { $ref: 'broken.yaml' } }) }),
    '.env': 'description: value-4711',
    'broken.yaml': 'value-4711: value-4711: "',
  });
  expect(warnings).toEqual([
    expect.stringContaining('only .json, .yaml and .yml files are read'),
    expect.stringContaining('broken.yaml:1'),
  ]);
  expect(sdl + warnings).not.toContain('value-4711');
});
