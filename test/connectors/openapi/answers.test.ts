import { expect, test } from 'vitest';
import { content, integer, list, object, ref, serveOperation, string } from './serve-api.js';

const json = (value) => ({ body: JSON.stringify(value) });

test('a leaf passes through whatever its declared type, range or pattern', async () => {
  const returns = object({
    a: { ...integer, minimum: 5 },
    b: { ...string, pattern: '^x$' },
    c: { type: 'boolean' },
    d: { type: 'number' },
  });
  const { call } = await serveOperation({ returns });
  const body = '{"a":"-1","b":{"k":[1]},"c":0,"d":0.12345678901234567891}';
  expect((await call('{ op { a b c d } }', { body })).text).toBe(`{"data":{"op":${body}}}`);
});

test('a value of another shape is an error at its path, and the rest is kept', async () => {
  const { call } = await serveOperation({ returns: list(object({ one: object({ a: string }), many: list(string) })) });
  const { data, errors } = await call(
    '{ rows: op { x: one { a } many } }',
    json([{ one: { a: '1' }, many: {} }, { one: 'id' }, []]),
  );
  expect(data).toEqual({ rows: [{ x: { a: '1' }, many: null }, { x: null, many: null }, null] });
  expect(errors.map(({ message, path }) => [message, path])).toEqual([
    ['api sent an object where a list is declared.', ['rows', 0, 'many']],
    ['api sent a string where an object is declared.', ['rows', 1, 'x']],
    ['api sent a list where an object is declared.', ['rows', 2]],
  ]);
});

test('a 200 that is not JSON is an error without secrets, which says that a write was accepted', async () => {
  const { call } = await serveOperation({ method: 'post' }, { query: { key: 'secret-4711' } });
  const { errors, text } = await call('mutation { op { a } }', {
    type: 'text/html',
    body: '<p>Sign in, secret-4711</p>',
  });
  expect(errors[0].message).toMatch(
    /^api answered 200 with a body that is not JSON \(text\/html\)\. The write itself was accepted\. It starts: <p>Sign in/,
  );
  expect(text).not.toContain('secret-4711');
});

test('aliases, fragments, __typename, @skip and @include', async () => {
  const { call } = await serveOperation({
    returns: ref('T'),
    schemas: { T: object({ a: string, b: string, t: ref('T') }) },
  });
  const query = `query ($on: Boolean!) { op { __typename z: a ...F @include(if: $on) t { a @skip(if: $on) } } }
    fragment F on T { t { b } }`;
  const reply = json({ a: '1', t: { a: '2', b: '3' } });
  expect((await call(query, { ...reply, variables: { on: true } })).data.op).toEqual({
    __typename: 'T',
    z: '1',
    t: { b: '3' },
  });
  expect((await call(query, { ...reply, variables: { on: false } })).data.op).toEqual({
    __typename: 'T',
    z: '1',
    t: { a: '2' },
  });
});

test("properties and aliases named like JavaScript's own", async () => {
  const returns = object(
    Object.fromEntries(
      ['constructor', 'toString', '__proto__', 'additionalProperties', '$ref'].map((key) => [key, string]),
    ),
  );
  const { call } = await serveOperation({ returns });
  const body = '{"__proto__":"p","toString":"s","additionalProperties":"x","$ref":"r"}';
  expect(
    (await call('{ op { constructor toString valueOf: _proto__ additionalProperties ref } }', { body })).text,
  ).toBe('{"data":{"op":{"constructor":null,"toString":"s","valueOf":"p","additionalProperties":"x","ref":"r"}}}');
});

test('mutations are sent in the order written', async () => {
  const { call, backend } = await serveOperation({ method: 'post', path: '/{n}' });
  await call('mutation { c: op(n: "1") { a } b: op(n: "2") { a } a: op(n: "3") { a } }');
  expect(backend.requests.map(({ url }) => url)).toEqual(['/v1/1', '/v1/2', '/v1/3']);
});

test('maps, free-form objects and undeclared properties are within reach', async () => {
  const returns = object(
    { map: { additionalProperties: object({ n: integer }) }, free: { type: 'object' } },
    { additionalProperties: string },
  );
  const { call } = await serveOperation({ returns });
  const { data } = await call(
    '{ op { map free additionalProperties } }',
    json({ map: { 'a-b': { n: 1 } }, free: { x: [] }, more: 'm' }),
  );
  expect(data.op).toEqual({ map: { 'a-b': { n: 1 } }, free: { x: [] }, additionalProperties: { more: 'm' } });
});

test('several successful answers share one type, and an empty one is null', async () => {
  const responses = { 200: content(object({ a: string })), 202: content(object({ job: string })), 204: {} };
  const { call } = await serveOperation({ responses });
  expect((await call('{ op { a job } }', { status: 202, ...json({ job: 'j' }) })).data).toEqual({
    op: { a: null, job: 'j' },
  });
  expect((await call('{ op { a job } }', { status: 204, body: '' })).text).toBe('{"data":{"op":null}}');
});

test.for([
  ['text', { 200: content(string, 'text/plain') }, { type: 'text/plain', body: '1.10' }, '1.10'],
  ['a file', { 200: content({ ...string, format: 'binary' }, 'image/png') }, { body: Buffer.of(0, 255, 128) }, 'AP+A'],
  [
    'XML',
    { 200: content(object({ a: string }), 'application/xml') },
    { type: 'application/xml', body: '<a/>' },
    '<a/>',
  ],
  ['a string that is not quoted', { 200: content(string) }, { body: 'pong' }, 'pong'],
  ['undocumented JSON', undefined, json({ b: [1] }), { b: [1] }],
  ['mislabelled JSON', { 200: {} }, { type: 'text/plain', body: '[1]' }, [1]],
  ['undocumented text', { 204: {} }, { type: 'text/plain', body: 'true' }, 'true'],
  ['undocumented bytes', { 200: {} }, { type: 'application/pdf', body: 'hi' }, 'aGk='],
  [
    'only a header',
    { 201: { headers: { Location: {}, 'Set-Cookie': {} } } },
    { status: 201, body: '', headers: { location: '/7', 'set-cookie': 'a=b' } },
    { Location: '/7' },
  ],
] as const)('an answer that is %s', async ([, responses, reply, op]) => {
  const { call } = await serveOperation({ responses });
  expect((await call('{ op }', reply)).data).toEqual({ op });
});

test('the alias __proto__ is a key like any other', async () => {
  const { call } = await serveOperation({ returns: object({ t: object({ a: string }) }) });
  const { text } = await call('{ op { __proto__: t { __proto__: a } } }', json({ t: { a: '1' } }));
  expect(text).toBe('{"data":{"op":{"__proto__":{"__proto__":"1"}}}}');
});
