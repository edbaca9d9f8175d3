import { createServer } from 'node:http';
import { buildSchema, introspectionFromSchema } from 'graphql';
import { useServer } from 'graphql-ws/use/ws';
import { describe, expect, test } from 'vitest';
import { WebSocketServer } from 'ws';
import {
  backend,
  connect,
  eventually,
  folder,
  freePort,
  graphqlBackend,
  listenOn,
  post,
  resultOf,
  start,
  textOf,
} from '../../support/harness.js';

const SDL = 'schema { query: Root } type Root { hello: String self: Root }';
const root = { hello: 'hi', self: () => root };

test.each([
  ['introspection', undefined],
  [
    'SDL with a repeated field, an extension and unknown directives',
    'schema { query: Root } type Root { hello: String @x hello: String } extend type Root { self: Root }',
  ],
  ['introspection JSON', JSON.stringify({ data: introspectionFromSchema(buildSchema(SDL)) })],
])('a schema with its own root names loads from %s', async (_, text) => {
  const api = await graphqlBackend(SDL, root);
  const { execute } = await start(
    { sources: { api: { graphql: api.url, schema: text && './schema' } } },
    { schema: text ?? '' },
  );
  expect(await execute('{ __typename self { __typename ...F } } fragment F on Query { hello }')).toEqual({
    data: { __typename: 'Query', self: { __typename: 'Query', hello: 'hi' } },
  });
});

test.each([
  [
    'an object default in a custom scalar',
    'scalar JSON input In { a: JSON! = { b: [1] } } type Query { ok(a: JSON = {}, in: In = {}): Int }',
  ],
  ['a default of the wrong type', 'enum E { A } type Query { ok(e: E = "A", n: Int = 1.5): Int }'],
  [
    'a root that implements an interface',
    'interface Node { id: ID } type Query implements Node { id: ID ok: Int node: Node query: Query! }',
  ],
  [
    'a root in a union, and a payload that returns a root',
    'union U = Query | P type P { query: Query m: Mutation } type Query { ok: Int u: U } type Mutation { save: P }',
  ],
  [
    'oneOf, specifiedBy and a deprecated required argument',
    'scalar S @specifiedBy(url: "a") input I @oneOf { a: S } type Query { ok(i: I): Int b(a: Int! @deprecated): Int }',
  ],
  ['awkward descriptions', '"a \\\\ \\"\\"\\" \\u0001 b\\\\" type Query { " lead\\n  trail \\"" ok: Int }'],
  [
    "Federation's own names",
    'type _Service { a: Int } scalar _Any type join__Graph { a: Int } type FieldSet { a: Int } type Query { ok: Int s: _Service j(a: _Any): join__Graph f: FieldSet }',
  ],
])('a schema loads with %s', async (_, schema) => {
  const api = await backend(() => ({ data: { ok: 1 } }));
  const other = await graphqlBackend(SDL, root);
  const { execute } = await start({ sources: { api: { graphql: api.url, schema }, other: { graphql: other.url } } });
  expect(await execute('{ ok hello }')).toEqual({ data: { ok: 1, hello: 'hi' } });
  expect((await execute('{ __schema { types { fields { args { defaultValue } } } } }')).errors).toBeUndefined();
});

test('a schema that is not valid GraphQL is refused, with its source and the cause', async () => {
  const loading = start({
    sources: { api: { graphql: 'http://127.0.0.1:1', schema: 'type Empty type Query { e: Empty }' } },
  });
  await expect(loading).rejects.toThrow('[api] Type Empty must define one or more fields.');
});

test('a broken schema file is reported with its line', async () => {
  const loading = start(
    { sources: { api: { graphql: 'http://127.0.0.1:1', schema: './s.graphql' } } },
    { 's.graphql': 'type Query {\n  a: Strng\n}' },
  );
  await expect(loading).rejects.toThrow(/s\.graphql:2: Unknown type "Strng". Did you mean "String"\?/);
});

test("a backend's errors keep their code and path, and lose secrets and stack traces", async () => {
  const api = await backend(({ headers }) => ({
    data: { hello: null },
    errors: [
      {
        message: `bad key ${headers.key}`,
        path: ['hello'],
        extensions: { code: 'NO', stacktrace: ['at x'], seen: { key: headers.key } },
      },
    ],
  }));
  const { execute } = await start({
    sources: { api: { graphql: api.url, schema: SDL, headers: { key: 'top-secret' } } },
  });
  expect((await execute('{ hello }')).errors).toEqual([
    {
      message: 'bad key [redacted]',
      path: ['hello'],
      extensions: { code: 'NO', seen: '{"key":"[redacted]"}', source: 'api' },
    },
  ]);
});

test('long numbers keep their digits both ways, also in a planned operation', async () => {
  const api = await backend(() => '{"data":{"echo":9007199254740993}}');
  const other = await graphqlBackend(SDL, root);
  const { weft } = await start({
    sources: {
      api: { graphql: api.url, schema: 'scalar Long type Query { echo(n: Long): Long }' },
      other: { graphql: other.url },
    },
  });
  for (const query of ['{ echo(n: 9007199254740995) }', '{ echo(n: 9007199254740995) hello }']) {
    expect(textOf(await weft.call('execute', { query }))).toContain('"echo":9007199254740993');
    expect(api.requests.at(-1).body).toContain(':9007199254740995}');
  }
});

describe('a backend that is down at the start', () => {
  test('is served from its kept schema, and is left out on a machine that has none until it is back', async () => {
    const port = await freePort();
    const other = await graphqlBackend('type Query { up: Int }', { up: 1 });
    const config = {
      sources: { api: { graphql: `http://127.0.0.1:${port}`, retries: 0 }, other: { graphql: other.url } },
      cache: { dir: folder() },
    };
    const files = { 'operations/hello.graphql': 'query Hello { hello }' };
    const cold = await start(config, files);
    expect(cold.weft.check.ok).toBe(false);
    expect(await cold.execute('{ up }')).toEqual({ data: { up: 1 } });
    expect(await (await fetch(`${await cold.serve()}/ready`)).json()).toMatchObject({
      ready: true,
      sources: { api: 'missing', other: 'up' },
    });

    const api = await graphqlBackend(SDL, root, port);
    await eventually(() => cold.tool('Hello')).toBeDefined();
    expect(await cold.call('Hello')).toEqual({ data: { hello: 'hi' } });

    api.stop();
    const warm = await start(config, files);
    expect(warm.tool('Hello')).toBeDefined();
    expect(warm.weft.check.problems[0]?.message).toContain('The kept copy of the schema of api is used');
  });
});

test('a polled schema that changes is reloaded', async () => {
  let sdl = 'type Query { a: Int }';
  const files = await backend(() => sdl);
  const { weft } = await start({
    sources: { api: { graphql: files.url, schema: `${files.url}/schema.graphql`, poll: '100ms' } },
  });
  sdl = 'type Query { a: Int b: Int }';
  await eventually(() => Object.keys(weft.schema.getQueryType()?.getFields() ?? {})).toEqual(['a', 'b']);
});

test('an Upload is sent as a GraphQL multipart request, and a path is never read', async () => {
  const api = await backend(() => ({ data: { attach: true } }));
  const schema =
    'scalar Upload input In { files: [Upload!]! } type Query { a: Int } type Mutation { attach(input: In!): Boolean }';
  const { call, tool } = await start(
    { sources: { api: { graphql: api.url, schema } } },
    { 'operations/a.gql': 'mutation Attach($input: In!) { attach(input: $input) }' },
  );
  expect(tool('Attach').inputSchema.properties.input.properties.files.items.required).toEqual([
    'filename',
    'contentType',
    'base64',
  ]);
  const file = { filename: 'a"\r\nb.png', contentType: 'image/png', base64: 'AAEC/w==' };
  expect(await call('Attach', { input: { files: [file] } })).toEqual({ data: { attach: true } });

  const form: any = await new Response(api.requests[0].raw, { headers: api.requests[0].headers }).formData();
  expect(JSON.parse(form.get('operations')).variables).toEqual({ input: { files: [null] } });
  expect(JSON.parse(form.get('map'))).toEqual({ 0: ['variables.input.files.0'] });
  expect(form.get('0')).toMatchObject({ name: file.filename, type: 'image/png' });
  expect([...new Uint8Array(await form.get('0').arrayBuffer())]).toEqual([0, 1, 2, 255]);
  expect((await call('Attach', { input: { files: ['./weft.yaml'] } })).errors[0].message).toContain(
    'A file is { filename, contentType, base64 }',
  );
  expect(api.requests).toHaveLength(1);
});

describe('subscriptions', () => {
  async function ticking(ticks: number) {
    const sdl = 'type Query { a: Int } type Tick { n: Int } type Subscription { tick(from: Int!): Tick }';
    const server = createServer();
    const sockets = new WebSocketServer({ server });
    const handshakes: any[] = [];
    sockets.on('connection', (_, request) => handshakes.push(request.headers));
    async function* tick({ from }) {
      for (let n = from; n < from + ticks; n++) yield { tick: { n } };
      await new Promise(() => {});
    }
    useServer({ schema: buildSchema(sdl), roots: { subscription: { tick } } }, sockets);
    const other = await graphqlBackend('type Query { double(n: Int): Int }');
    const started = await start(
      {
        sources: {
          api: { graphql: await listenOn(server), schema: sdl, headers: { key: 'k' }, forward: ['authorization'] },
          other: { graphql: other.url },
        },
        links: { 'Tick.double': { field: 'double', args: { n: 'n' } } },
      },
      {
        'operations/a.graphql':
          'subscription Ticks($from: Int!) { tick(from: $from) { n } }\nsubscription Joined { tick(from: 1) { double } }',
      },
    );
    return {
      ...started,
      sockets,
      handshakes,
      client: await connect(await started.serve(), { authorization: 'Bearer t' }),
    };
  }

  test('a tool listens for N events with the credentials of its source, and reports progress', async () => {
    const { client, handshakes, sockets, logs } = await ticking(5);
    const progress: number[] = [];
    const result = await client.callTool({ name: 'Ticks', arguments: { from: 7, maxEvents: 2 } }, undefined, {
      onprogress: (note) => progress.push(note.progress),
    });
    expect(resultOf(result)).toEqual({
      data: { events: [{ tick: { n: 7 } }, { tick: { n: 8 } }] },
      stopped: 'maxEvents',
    });
    expect(progress).toEqual([1, 2]);
    expect(handshakes).toMatchObject([{ key: 'k', authorization: 'Bearer t' }]);
    expect(logs.at(-1)).toMatchObject({ msg: 'tool call', tool: 'Ticks', ok: true, upstreamCalls: 1 });
    await eventually(() => sockets.clients.size).toBe(0);
  });

  test('it stops at its time limit, and closes its socket on cancel', async () => {
    const { client, sockets, call } = await ticking(1);
    expect(await call('Ticks', { from: 1, maxSeconds: 1 })).toEqual({
      data: { events: [{ tick: { n: 1 } }] },
      stopped: 'maxSeconds',
    });
    const cancel = new AbortController();
    await expect(
      client.callTool({ name: 'Ticks', arguments: { from: 1, maxSeconds: 50 } }, undefined, {
        signal: cancel.signal,
        onprogress: () => cancel.abort(),
      }),
    ).rejects.toThrow();
    await eventually(() => sockets.clients.size).toBe(0);
  });

  test('one that joins sources is refused at load, and an ad hoc one at the call', async () => {
    const { weft, serve } = await ticking(1);
    expect(weft.check.problems).toMatchObject([
      {
        severity: 'error',
        message: expect.stringMatching(/^Joined is skipped: .*cannot join events. This one uses api and other/),
      },
    ]);
    expect((await post(`${await serve()}/graphql`, { query: 'subscription { tick(from: 1) { n } }' })).text).toContain(
      'only as a curated tool',
    );
  });
});
