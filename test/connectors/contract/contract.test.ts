import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { pino } from 'pino';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { SOURCE_KINDS } from '../../../connectors/kinds.js';
import { createWeft } from '../../../index.js';
import { submit } from '../../people/set-up.js';
import {
  backend,
  cli,
  eventually,
  folder,
  graphqlBackend,
  hasProgram,
  listenOn,
  redisServer,
  resultOf,
} from '../../support/harness.js';
import type { Call, Reply } from './fixture.js';
import { HTTP_FIXTURES } from './http-kinds.js';
import { PROCEDURE_FIXTURES } from './procedure-kinds.js';

const FIXTURES = { ...HTTP_FIXTURES, ...PROCEDURE_FIXTURES };
const itemFor = ({ id }: Call): Reply => ({ id, name: `item ${id}`, ownerId: 'ann' });
/** For what does not apply to a kind, which is not the same as a test that was skipped. */
const testIf = (applies) => (applies ? test : () => {});
const never = () => new Promise<Reply>(() => {});

test('every kind has a fixture', () => {
  expect(Object.keys(FIXTURES)).toEqual(expect.arrayContaining(SOURCE_KINDS.map(({ name }) => name)));
});

describe.each(Object.entries(FIXTURES))('a source of the kind %s', (kind, fixture) => {
  const {
    type = 'Item',
    call = (field, id) => `${field}(id: ${JSON.stringify(id)})`,
    linkArgs = (key) => ({ id: key }),
  } = fixture;
  const read = (id, selection = 'name') => `${call('item', id)} { ${selection} }`;
  const remove = (id) => `mutation { ${call('removeItem', id)} { id } }`;

  async function open({ answer = itemFor as any, source = {}, sources = {}, ...config }: any = {}) {
    const calls: Call[] = [];
    const started = await fixture.start((made) => {
      calls.push(made);
      return answer(made);
    });
    const whole = {
      sources: { store: { ...started.source, ...source }, ...sources },
      tools: { mutations: 'all' },
      ...config,
    };
    const weft = await createWeft(whole, { dir: folder(started.files), logger: pino({ level: 'silent' }) });
    onTestFinished(() => weft.close());
    const execute = async (query, caller = {}) => resultOf(await weft.call('execute', { query }, caller));
    return { weft, execute, calls, target: started.target, files: started.files };
  }

  test('gives what is selected, under any alias, and keeps text as text', async () => {
    const id = 'a b/"é"?&#';
    const { execute } = await open();
    expect(await execute(`{ id: ${read(id, 'ownerId: name __typename')} }`)).toEqual({
      data: { id: { ownerId: `item ${id}`, __typename: type } },
    });
  });

  test('gets its credentials and the forwarded headers, and no others', async () => {
    const { execute, calls } = await open({ source: { headers: { 'x-key': 'fixed-value' }, forward: ['x-tenant'] } });
    await execute(`{ ${read('1')} }`, { headers: { 'x-tenant': 'acme', 'x-key': 'forged', 'x-other': 'private' } });
    expect(calls[0].headers).toMatchObject({ 'x-key': 'fixed-value', 'x-tenant': 'acme' });
    expect(calls[0].headers).not.toHaveProperty('x-other');
  });

  test("reports a refusal in the backend's words, at its field", async () => {
    const { execute } = await open({
      answer: (made) => (made.id === '2' ? { refusal: 'Out of stock' } : itemFor(made)),
    });
    expect(await execute(`{ a: ${read('1')} b: ${read('2')} }`)).toMatchObject({
      data: { a: { name: 'item 1' }, b: null },
      errors: [{ message: expect.stringContaining('Out of stock'), path: ['b'] }],
    });
  });

  testIf(!fixture.isInProcess)('blanks its secrets out of an error', async () => {
    const { execute } = await open({
      answer: ({ headers }) => ({ refusal: `Bad key ${headers['x-key']}` }),
      source: { headers: { 'x-key': 'secret-4711' } },
    });
    expect((await execute(`{ ${read('1')} }`)).errors[0].message).toContain('Bad key [redacted]');
  });

  test('gives up at its timeout, and says that the write may have happened without repeating it', async () => {
    const { execute, calls } = await open({ answer: never, source: { timeout: '1s' } });
    const { errors } = await execute(remove('1'));
    expect(errors).toMatchObject([
      { message: expect.stringContaining('timed out'), extensions: { write: 'may have happened' } },
    ]);
    expect(calls).toHaveLength(1);
  });

  test('stops waiting when the call is cancelled', async () => {
    const { execute, calls } = await open({ answer: never });
    const controller = new AbortController();
    const result = execute(`{ ${read('1')} }`, { signal: controller.signal });
    await eventually(() => calls).toHaveLength(1);
    controller.abort();
    expect((await result).errors[0].message).toContain('cancelled');
  });

  testIf(!fixture.isInProcess)('opens its breaker after outages', async () => {
    const { execute, calls } = await open({
      answer: () => 'down',
      source: { retries: 0, breaker: { failures: 2, reset: '1m' } },
    });
    const messages: string[] = [];
    for (const id of '123') messages.push((await execute(`{ ${read(id)} }`)).errors[0].message);
    expect(messages[2]).toContain('circuit breaker');
    expect(calls).toHaveLength(2);
  });

  test('keeps to its concurrency', async () => {
    const load = { now: 0, most: 0 };
    async function answer(made) {
      load.now++;
      load.most = Math.max(load.most, load.now);
      await sleep(20);
      load.now--;
      return itemFor(made);
    }
    const { execute } = await open({ answer, source: { concurrency: 1 } });
    await Promise.all([...'1234'].map((id) => execute(`{ ${read(id)} }`)));
    expect(load.most).toBe(1);
  });

  test('is cached until a write, and counted in the metrics', async () => {
    const { weft, execute, calls } = await open({ cache: { ttl: '1m' } });
    for (const query of [`{ ${read('1')} }`, `{ ${read('1')} }`, remove('1'), `{ ${read('1')} }`]) await execute(query);
    expect(calls.map(({ operation }) => operation)).toEqual(['item', 'removeItem', 'item']);
    const metrics = await fetch(`${await listenOn(createServer(weft.handler))}/metrics`);
    expect(await metrics.text()).toMatch(/weft_upstream_requests_total\{source="store",outcome="2xx"\} [3-9]/);
  });

  testIf(!fixture.isInProcess && hasProgram('redis-server'))(
    'shares no cache entry with another backend of the same schema',
    async () => {
      const cache = { ttl: '1m', timeout: '2s', redis: (await redisServer()).url };
      for (const name of ['staging', 'production']) {
        const { execute } = await open({ cache, answer: (made) => ({ ...(itemFor(made) as object), name }) });
        expect((await execute(`{ ${read('1')} }`)).data.item.name).toBe(name);
      }
    },
  );

  test('obeys scopes and the mutation policy, behind a prefix', async () => {
    const auth = { apiKeys: [{ name: 'unused', key: 'k'.repeat(20) }], scopes: { [`x${type}.ownerId`]: ['pii'] } };
    const { execute, calls } = await open({ auth, tools: { mutations: 'safe' }, source: { prefix: 'x' } });
    expect((await execute(`{ x${read('1', 'ownerId')} }`)).errors[0].message).toContain('needs the scope pii');
    expect((await execute(remove('1').replace('remove', 'xremove'))).errors[0].message).toContain('destructive');
    expect(calls).toEqual([]);
    expect((await execute(`{ x${read('1', '__typename')} }`)).data).toEqual({ xitem: { __typename: `x${type}` } });
  });

  test('joins in both directions, within the limit on backend calls', async () => {
    const people = await graphqlBackend('type Query { person(id: ID): Person } type Person { id: ID likes: ID }', {
      person: ({ id }) => ({ id, likes: '7' }),
    });
    const links = {
      [`${type}.owner`]: { field: 'person', args: { id: 'ownerId' } },
      'Person.favourite': { field: 'item', args: linkArgs('likes') },
    };
    const { execute } = await open({
      sources: { people: { graphql: people.url } },
      links,
      limits: { upstreamCalls: 3 },
    });
    expect(await execute(`{ ${read('1', 'owner { favourite { name } }')} }`)).toEqual({
      data: { item: { owner: { favourite: { name: 'item 7' } } } },
    });
    const { errors } = await execute('{ person(id: 1) { favourite { owner { favourite { id } } } } }');
    expect(errors[0].message).toContain('limits.upstreamCalls');
  });

  test('has a fixed argument filled in, and does not offer it', async () => {
    const { execute, calls } = await open({ source: { fixed: fixture.fixed?.(7) ?? { id: 7 }, prefix: 'x' } });
    expect(await execute('{ xitem { name } }')).toEqual({ data: { xitem: { name: 'item 7' } } });
    expect((await execute(`{ x${read('8')} }`)).errors[0].message).toContain('Unknown argument');
    expect(calls.map(({ id }) => id)).toEqual(['7']);
  });

  testIf(!fixture.isInProcess)('signs in once for all waiting calls, and keeps the token out of errors', async () => {
    const sessions = await backend(() => ({ token: 'session-4711' }));
    const { execute } = await open({
      answer: ({ headers }) => ({ refusal: `Got ${headers['x-token'] === 'session-4711'} ${headers['x-token']}` }),
      source: { login: { post: sessions.url, header: 'x-token: {token}' } },
    });
    const results = await Promise.all([...'123'].map((id) => execute(`{ ${read(id)} }`)));
    for (const { errors } of results) expect(errors[0].message).toContain('Got true [redacted]');
    expect(sessions.requests).toHaveLength(1);
  });

  test('shows a write before it is sent, and sends nothing without a yes', async () => {
    const { execute, calls } = await open({
      source: { headers: { 'x-key': 'fixed-value' } },
      tools: { mutations: 'all', approve: true },
    });
    const asked: string[] = [];
    const answering = (verdict) => ({ approve: ({ message }) => asked.push(message) && verdict });
    expect((await execute(remove('item-77'), answering(false))).errors).toMatchObject([
      { extensions: { code: 'APPROVAL_DECLINED' } },
    ]);
    expect(calls).toEqual([]);
    expect((await execute(remove('item-77'), answering(true))).errors).toBeUndefined();
    expect(calls).toHaveLength(1);
    expect(asked[0]).toMatch(/: [A-Z]+ [\s\S]*item-77[\s\S]*the header x-key/);
    expect(asked[0]).not.toContain('fixed-value');
  });

  test("gets each person's own key, and is not called for one who has none", async () => {
    vi.stubEnv('WEFT_DATA_DIR', folder());
    const { weft, execute, calls } = await open({
      source: { personal: { header: 'x-key: {key}' }, cache: { public: true } },
    });
    const url = await listenOn(createServer(weft.handler));
    const link = /href="([^"]+)" aria-label="Connect store"/.exec(
      await (await fetch(`${url}/connections`)).text(),
    )?.[1];
    await submit(link, { key: 'my-own-key' });
    expect((await execute(`{ ${read('1')} }`)).errors).toBeUndefined();
    for (const query of [`{ ${read('1')} }`, remove('1')])
      expect((await execute(query, { identity: { id: 'bob' } })).errors).toMatchObject([
        { extensions: { code: 'ACCOUNT_REQUIRED' } },
      ]);
    expect(calls.map(({ headers }) => headers['x-key'])).toEqual(['my-own-key']);
  });

  testIf(!fixture.isInProcess)('is only read by check --live, which fails when it is down', async () => {
    const operations = new Set<string>();
    let isDown = false;
    const { source, files } = await fixture.start((made) => {
      operations.add(made.operation);
      return isDown ? 'down' : itemFor(made);
    });
    const cwd = folder({ ...files, 'weft.yaml': { sources: { store: { ...source, retries: 0 } } } });
    const up = await cli(['check', '--live', '--json'], { cwd });
    expect([up.code, JSON.parse(up.stdout).live]).toMatchObject([
      0,
      [{ outcome: 'ok', status: 200, url: expect.stringContaining('127.0.0.1') }],
    ]);
    isDown = true;
    expect(await cli(['check', '--live'], { cwd })).toMatchObject({ code: 1, stdout: expect.stringContaining('503') });
    expect([...operations]).toEqual(['item']);
  });

  testIf(!fixture.isInProcess && kind !== 'rest')(
    'is detected by weft add, with no call to its operations',
    async () => {
      const { target, calls, files } = await open();
      expect((await cli(['add', target, '--name', 'store'], { cwd: folder(files) })).stdout).toContain(
        `Added store (${kind.split(',')[0]})`,
      );
      expect(calls).toEqual([]);
    },
  );
});
