import { buildSubgraphSchema } from '@apollo/subgraph';
import { getIntrospectionQuery, parse } from 'graphql';
import { generateKeyPair, SignJWT, UnsecuredJWT } from 'jose';
import { describe, expect, test } from 'vitest';
import { backend, connect, graphqlBackend, post, resultOf, start, textOf, toolCall } from '../support/harness.js';
import { AUDIENCE, startIssuer } from '../support/issuer.js';

const SDL = `interface Person { email: String } type User implements Person { id: ID email: String } type Salary { amount: Int }
  type Query { user: User person: Person salaryOf(id: ID): Salary } type Mutation { rename: Int }`;
const ann = { __typename: 'User', id: 1, email: 'ann@example.com' };
const KEY = 'a-key-of-enough-length';

async function open(auth = {}, more = {}) {
  const issuer = await startIssuer();
  const api = await graphqlBackend(SDL, { user: ann, person: ann, salaryOf: { amount: 5 }, rename: 1 });
  const started = await start(
    {
      sources: { api: { graphql: api.url } },
      links: { 'User.pay': { field: 'salaryOf', args: { id: 'id' } } },
      auth: {
        ...issuer.auth,
        apiKeys: [{ name: 'ci', key: KEY, scopes: 'pii' }],
        scopes: { 'User.email': 'pii', 'Query.salary*': 'hr', 'Mutation.*': 'write', Report: 'reports' },
        ...auth,
      },
      tools: { mutations: 'all', auto: { include: 'user', queryPrefix: 'get_' } },
      cache: { ttl: '1m' },
      ...more,
    },
    { 'operations/a.gql': 'query Emails { user { email } } query Report { user { id } }' },
  );
  const url = await started.serve();
  return {
    ...started,
    issuer,
    api,
    url,
    ask: (headers, query = '{ user { id } }') => post(`${url}/graphql`, { query }, headers),
  };
}

describe('callers', () => {
  test('without a token are told where to get one', async () => {
    const { url, issuer } = await open();
    for (const path of ['/mcp', '/graphql']) {
      const { status, headers } = await post(url + path, toolCall('Report'));
      expect([status, headers.get('www-authenticate')]).toEqual([
        401,
        'Bearer realm="weft", resource_metadata="https://weft.test/.well-known/oauth-protected-resource/mcp"',
      ]);
    }
    expect(await (await fetch(`${url}/.well-known/oauth-protected-resource/mcp`)).json()).toMatchObject({
      resource: AUDIENCE,
      authorization_servers: [issuer.url],
    });
    expect((await fetch(`${url}/health`)).status).toBe(200);
  });

  test('with a wrong token are refused', async () => {
    const { issuer, ask, api, logs } = await open();
    const claims = { iss: issuer.url, aud: AUDIENCE, exp: Date.now() / 1000 + 600 };
    const tokens = [
      await issuer.sign({ exp: 1 }),
      await issuer.sign({ exp: undefined }),
      await issuer.sign({ nbf: claims.exp }),
      await issuer.sign({ aud: 'other' }),
      await issuer.sign({ iss: 'http://127.0.0.1:1' }),
      await issuer.sign({}, (await generateKeyPair('ES256')).privateKey),
      new UnsecuredJWT(claims).encode(),
      await new SignJWT(claims).setProtectedHeader({ alg: 'HS256' }).sign(Buffer.alloc(32)),
      `${KEY}x`,
    ];
    for (const token of tokens) {
      const { status, headers, text } = await ask({ authorization: `Bearer ${token}` });
      expect([status, headers.get('www-authenticate')]).toEqual([
        401,
        expect.stringContaining('error="invalid_token"'),
      ]);
      expect(text + JSON.stringify(logs)).not.toContain(token);
    }
    expect(api.requests).toEqual([]);
  });

  test('pass with a token, a rotated key or an API key, and are named in the log', async () => {
    const { issuer, ask, logs } = await open();
    expect((await ask(await issuer.as())).status).toBe(200);
    await issuer.rotate();
    for (const headers of [await issuer.as({ sub: 'bo' }), { 'x-api-key': KEY }, { authorization: `bearer ${KEY}` }])
      expect((await ask(headers)).status).toBe(200);
    expect(logs.flatMap(({ caller }) => caller ?? [])).toEqual(['user:ann', 'user:bo', 'key:ci', 'key:ci']);
  });

  test('get a 503, not a 401, while the keys cannot be had', async () => {
    const { issuer, ask } = await open();
    issuer.stop();
    expect((await ask(await issuer.as())).status).toBe(503);
  });

  test('each have a rate of their own', async () => {
    const { issuer, url } = await open({}, { limits: { rate: { calls: 2 } } });
    const call = async (sub) => post(`${url}/mcp`, toolCall('get_user'), await issuer.as({ sub }));
    expect([(await call('ann')).status, (await call('ann')).status, (await call('bo')).status]).toEqual([
      200, 200, 200,
    ]);
    expect(await call('ann')).toMatchObject({ status: 429, text: expect.stringContaining('limits.rate') });
  });
});

describe('scopes', () => {
  test.each([
    ['{ user { email } }', 'pii'],
    ['{ u: user { ...F } } fragment F on User { id: email }', 'pii'],
    ['{ person { email } }', 'pii'],
    ['{ user { ... on Person { email } } }', 'pii'],
    ['{ user { pay { amount } } }', 'hr'],
    ['mutation { rename }', 'write'],
    ['query Report { user { id } }', 'reports'],
  ])('%s needs %s, also when it is cached', async (query, scope) => {
    const { issuer, ask, url } = await open();
    for (const claims of [{ scope: `a ${scope}` }, { scp: [scope] }])
      expect((await ask(await issuer.as(claims), query)).json.errors).toBeUndefined();
    const refused = await ask(await issuer.as(), query);
    expect([refused.status, refused.headers.get('www-authenticate')]).toEqual([
      403,
      expect.stringContaining(`error="insufficient_scope", scope="${scope}"`),
    ]);
    const { json } = await post(`${url}/mcp`, toolCall('execute', { query }), await issuer.as());
    expect(resultOf(json.result)).toMatchObject({ errors: [{ extensions: { code: 'INSUFFICIENT_SCOPE' } }] });
  });

  test('what a caller may not use is absent wherever it looks', async () => {
    const { issuer, ask, url } = await open();
    async function allItSees(headers) {
      const client = await connect(url, headers);
      const calls = [
        ['search', { query: 'person mail pay report' }],
        ['introspect', { names: ['Query', 'User', 'Salar'], depth: 3 }],
        ['execute', { query: '{ user { emai } salaryO }' }],
        ['get_user', {}],
      ];
      const results = await Promise.all(calls.map(([name, args]: any) => client.callTool({ name, arguments: args })));
      const tools = (await client.listTools()).tools.map(({ name }) => name);
      return [
        tools.join(),
        ...results.map(textOf),
        (await ask(headers, getIntrospectionQuery())).text,
        (await ask(headers, '{ user { emai } }')).text,
      ];
    }
    for (const text of await allItSees(await issuer.as({ scope: 'pii hr reports write' })))
      expect(text).toMatch(/email/i);
    for (const text of await allItSees(await issuer.as()))
      expect(text).not.toMatch(/email|salaryOf|\bSalary\b|rename|Report/i);
    expect((await post(`${url}/mcp`, toolCall('Emails'), await issuer.as())).status).toBe(403);
  });

  test('scopes on the execute tool also hold for ad hoc operations on /graphql', async () => {
    const { issuer, ask } = await open({ scopes: { execute: 'adhoc' } });
    expect((await ask(await issuer.as())).status).toBe(403);
    expect((await ask(await issuer.as({ scope: 'adhoc' }))).status).toBe(200);
    expect((await ask(await issuer.as(), 'query Report { user { id } }')).status).toBe(200);
  });

  test('in process, the caller holds auth.stdioScopes', async () => {
    const { call } = await open({ stdioScopes: ['pii'] });
    expect((await call('Emails')).data.user.email).toBe(ann.email);
    expect((await call('Report')).errors[0].message).toBe('Report needs the scope reports.');
  });

  test('a pattern that matches nothing stops the start', async () => {
    await expect(open({ scopes: { 'User.emial': 'pii' } })).rejects.toThrow(
      /weft.yaml:\d+: "User.emial" matches no field. Did you mean "User.email"/,
    );
    await expect(open({ scopes: { Reprot: 'pii' } })).rejects.toThrow(
      '"Reprot" matches no tool. Did you mean "Report"?',
    );
  });

  test.each([0, 250])("a subgraph's own directives are honoured (%i further types)", async (size) => {
    const typeDefs =
      parse(`extend schema @link(url: "https://specs.apollo.dev/federation/v2.6", import: [{ name: "@requiresScopes", as: "@needs" }, "@authenticated", "@policy"])
      type Query { a: Int @authenticated b: Int @needs(scopes: [["x", "y"], ["z"]]) c: Card d: Int @policy(policies: [["p"]]) } type Card @needs(scopes: [["x"]]) { n: Int }`);
    const api = await graphqlBackend(
      buildSubgraphSchema([
        { typeDefs, resolvers: { Query: { a: () => 1, b: () => 2, c: () => ({ n: 3 }), d: () => 4 } } },
      ]),
    );
    const other = await graphqlBackend(
      `type Query { up: Int } ${Array.from({ length: size }, (_, n) => `extend type Query { t${n}: T${n} } type T${n} { a: Int }`).join(' ')}`,
    );
    const { execute } = await start({ sources: { api: { subgraph: api.url }, other: { graphql: other.url } } });
    const usable = async (scopes) => {
      const results = await Promise.all(
        ['a', 'b', 'c { n }', 'd'].map((field) =>
          execute(`{ ${field} up }`, {}, scopes && { identity: { id: 'ann', scopes } }),
        ),
      );
      return results.flatMap(({ data }) => Object.keys(data ?? {})[0] ?? []);
    };
    expect([
      await usable(undefined),
      await usable([]),
      await usable(['x']),
      await usable(['x', 'y']),
      await usable(['z']),
    ]).toEqual([[], ['a'], ['a', 'c'], ['a', 'b', 'c'], ['a', 'b']]);
  });
});

test('identity goes upstream by token exchange and claims, and forwarding the token draws a warning', async () => {
  const issuer = await startIssuer();
  const api = await backend(({ headers }) => [headers.authorization, headers['x-org']]);
  const oauth = {
    grant: 'token_exchange',
    tokenUrl: `${issuer.url}/token`,
    clientId: 'weft',
    clientSecret: 's',
    audience: 'api',
  };
  const { serve, weft } = await start({
    sources: {
      api: {
        url: api.url,
        rest: { who: { get: '/' } },
        oauth,
        claims: { 'x-org': 'org' },
        cache: { public: true, ttl: '1m' },
      },
      old: { url: api.url, rest: { old: { get: '/' } }, forward: 'authorization' },
    },
    auth: issuer.auth,
  });
  const url = `${await serve()}/graphql`;
  const [asAnn, asBo] = [
    await issuer.as({ org: 'Zoë\r\nx: y' }),
    { ...(await issuer.as({ sub: 'bo' })), 'x-org': 'spoofed' },
  ];
  expect((await post(url, { query: '{ who }' }, asAnn)).json.data.who).toEqual([
    'Bearer for-ann',
    'Zo%C3%AB%0D%0Ax: y',
  ]);
  expect((await post(url, { query: '{ who }' }, asBo)).json.data.who).toEqual(['Bearer for-bo', null]);
  await post(url, { query: '{ again: who }' }, asAnn);
  const exchanges = issuer.requests
    .filter(({ path }) => path === '/token')
    .map(({ body }) => Object.fromEntries(new URLSearchParams(body)));
  expect(exchanges).toMatchObject([
    { grant_type: 'urn:ietf:params:oauth:grant-type:token-exchange', audience: 'api' },
    {},
  ]);
  expect(weft.check.problems).toMatchObject([
    { severity: 'warning', message: expect.stringMatching(/^old is forwarded .* token exchange/) },
  ]);
});
