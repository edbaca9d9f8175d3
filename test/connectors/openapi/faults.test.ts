import { expect, test } from 'vitest';
import { content, integer, list, object, ref, string } from './serve-api.js';
import { A, body, operation, servePaths } from './serve-paths.js';

const withProblem = { responses: { 200: content(A), 400: content(object({ kind: string, why: string })) } };

test('a 200 that is an error, or another object, says so', async () => {
  let answer: unknown;
  const paths = { '/a': { post: operation(withProblem) }, '/b': { get: operation({ operationId: 'all' }, list(A)) } };
  const { execute } = await servePaths(paths, () => ({ body: answer }), { source: { query: { key: 'secret-4711' } } });
  const write = 'mutation { op { a } }';
  const read = '{ op: all { a } }';
  for (const [query, sent, message, outcome] of [
    [write, { ok: false, error: 'invalid_auth' }, /with an error: .*invalid_auth/, 'may have happened'],
    [write, { errors: [{ message: 'bad secret-4711' }] }, /bad \[redacted\]/, 'may have happened'],
    [write, { kind: 'quota', why: 'used up' }, /used up/, 'may have happened'],
    [write, { b: 'private', c: 1 }, /Its keys: b, c\. The write itself/, 'happened'],
    [read, { info: 'slow down' }, /where a list is declared.*slow down/, undefined],
    [read, { items: [], other: 'private' }, /Its keys: items, other\.$/, undefined],
    [read, [{ error: { description: 'press the button' } }], /press the button/, undefined],
  ] as const) {
    answer = sent;
    const { data, errors } = await execute(query);
    expect([data, errors.length, errors[0].extensions.write]).toEqual([{ op: null }, 1, outcome]);
    expect(errors[0].message).toMatch(message);
  }

  answer = { a: 'x', errors: ['one was skipped'] };
  expect(await execute(write)).toMatchObject({ data: { op: { a: 'x' } }, errors: [{ message: /skipped/ }] });
  for (const rest of [{ error: null }, { errors: [] }, { errors: 3 }, { error: { code: 0 } }, { why: 'fine' }]) {
    answer = { a: 'x', ...rest };
    expect(await execute(write)).toEqual({ data: { op: { a: 'x' } } });
  }
  answer = {};
  expect(await execute(write)).toEqual({ data: { op: { a: null } } });
});

test('a declared error is data, and a reason holds no hidden field', async () => {
  const schemas = { Job: object({ error: string }), User: object({ name: string, salary: integer }) };
  const paths = {
    '/job': { get: operation({ operationId: 'job' }, ref('Job')) },
    '/user': { get: operation({ operationId: 'user' }, ref('User')) },
  };
  const reply = ({ path }) => ({ body: { error: path === '/job' ? 'disk' : { text: 'stale', salary: 4711 } } });
  const { execute } = await servePaths(paths, reply, { schemas, hide: ['User.salary'] });
  const { data, errors } = await execute('{ job { error } user { name } }');
  expect(data).toEqual({ job: { error: 'disk' }, user: null });
  expect(errors[0].message).toBe('api answered 200 with an error: {"error":{"text":"stale"}}');
});

test('undeclared properties are read and sent only when the source asks for it', async () => {
  const paths = { '/a': { post: operation(body(A)) } };
  const query = 'mutation { op(input: { a: "1", additionalProperties: { b: 2 } }) { additionalProperties } }';
  const open = await servePaths(paths, { body: { c: 3 } }, { source: { undeclared: true } });
  expect(await open.execute(query)).toEqual({ data: { op: { additionalProperties: { c: 3 } } } });
  expect(open.api.requests[0].body).toBe('{"a":"1","b":2}');
  const closed = await servePaths(paths);
  expect((await closed.execute(query)).errors[0].message).toContain('additionalProperties');
});

test('a nested object or an item that shares no key with its type names its keys, at its place', async () => {
  const schemas = { User: object({ name: string, salary: integer }) };
  const team = object({ lead: ref('User'), members: list(ref('User')) });
  const paths = {
    '/team': { get: operation({ operationId: 'team' }, team) },
    '/users': { get: operation({ operationId: 'users' }, list(ref('User'))) },
  };
  const members = [{ name: 'Ada' }, { login: 'private' }, {}, { error: 'gone' }];
  const reply = ({ path }) => ({ body: path === '/users' ? members : { lead: { user: {}, id: 1 }, members } });
  const { execute } = await servePaths(paths, reply, { schemas });
  const read = [{ name: 'Ada' }, null, { name: null }, null];
  expect(await execute('{ team { boss: lead { name } } }')).toMatchObject({
    data: { team: { boss: null } },
    errors: [{ path: ['team', 'boss'], message: expect.stringMatching(/undeclared: true.*Its keys: user, id\.$/) }],
  });
  expect(await execute('{ team { members { name } } }')).toMatchObject({
    data: { team: { members: read } },
    errors: [
      { path: ['team', 'members', 1], message: expect.stringMatching(/Its keys: login\.$/) },
      { path: ['team', 'members', 3], message: expect.stringMatching(/with an error.*gone/) },
    ],
  });
  const { data, errors } = await execute('{ users { name } }');
  expect([data.users, errors.map(({ message }) => message).sort()]).toEqual([
    read,
    [expect.stringContaining('gone'), expect.stringContaining('Its keys: login.')],
  ]);
});

test('a write that answers only with words is a success with those words, unless they tell of a failure', async () => {
  let answer: unknown;
  const documented = { responses: { 200: content(A), 404: content(object({ message: string })) } };
  const paths = {
    '/a': { delete: operation({ operationId: 'plain' }, A) },
    '/b': { delete: operation({ operationId: 'documented', ...documented }) },
    '/c': { delete: operation({ operationId: 'several' }, list(A)) },
  };
  const { execute } = await servePaths(paths, () => ({ body: answer }), { source: { query: { key: 'secret-4711' } } });
  const write = (field, sent) => {
    answer = sent;
    return execute(`mutation { op: ${field} { a } }`);
  };
  for (const field of ['plain', 'documented', 'several']) {
    for (const body of [
      { message: 'Deleted' },
      { success: true, message: 'Account locked' },
      { status: 200, message: 'Gelöscht' },
    ]) {
      expect(await write(field, body)).toEqual({
        data: { op: null },
        responses: [{ path: ['op'], status: 200, body }],
      });
    }
    for (const body of [
      { message: 'Not deleted' },
      { message: 'Insufficient funds' },
      { status: 'declined' },
      { ok: 0 },
      { code: 9, message: 'Updated by another' },
      { success: false },
      { code: 403, message: 'Nein' },
    ]) {
      expect((await write(field, body)).errors).toMatchObject([{ extensions: { write: 'may have happened' } }]);
    }
  }
  expect((await write('documented', { message: 'Slow down' })).errors[0].message).toContain('Slow down');
  expect((await write('plain', { message: 'Deleted by secret-4711' })).responses[0].body).toEqual({
    message: 'Deleted by [redacted]',
  });
  expect((await write('plain', { message: 'Deleted', id: 7 })).errors).toMatchObject([
    { message: expect.stringMatching(/message, id.*Deleted/), extensions: { write: 'happened' } },
  ]);
});
