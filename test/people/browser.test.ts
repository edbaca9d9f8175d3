import { setTimeout as sleep } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { describe, expect, onTestFinished, test } from 'vitest';
import { hasBrowser, openPage } from '../console/browser.js';
import { backend, graphqlBackend, hasProgram, redisServer, start } from '../support/harness.js';
import { startProvider } from './provider.js';
import { balancer, client, edit, linkIn, NOTES, SECRET } from './set-up.js';

const MINE = '{ note(id: "n1") { text } weather }';

/** Two replicas behind a balancer, an issuer, and a backend with an authorization server of its own. */
async function deploy() {
  const targets: string[] = [];
  const url = await balancer(targets);
  const issuer = await startProvider('work', {
    clients: [{ client_id: 'pages', client_secret: 'pages-secret', redirect_uris: [`${url}/login/callback`] }],
  });
  const accounts = await startProvider('notes', {
    clients: [{ client_id: 'weft', client_secret: 'notes-secret', redirect_uris: [`${url}/oauth/callback/notes`] }],
  });
  const api = await backend(async ({ headers }, response) => {
    const owner = await accounts.ownerOf(headers.authorization);
    return owner ? { id: 'n1', text: `of ${owner.id}` } : response.writeHead(401).end(`bad: ${headers.authorization}`);
  });
  const open = await graphqlBackend('type Query { weather: String }', { weather: 'fine' });
  const tracker = await graphqlBackend('type Query { key: String }', {
    key: (_, { headers }) => headers['x-key'].slice(0, 3),
  });
  const redis = await redisServer();
  const oauth = {
    grant: 'authorization_code',
    authorizeUrl: `${accounts.url}/auth`,
    tokenUrl: `${accounts.url}/token`,
    revokeUrl: `${accounts.url}/token/revocation`,
    clientId: 'weft',
    clientSecret: 'notes-secret',
    scopes: ['openid', 'offline_access'],
  };
  const config = {
    sources: {
      notes: { openapi: './notes.json', url: api.url, oauth },
      open: { graphql: open.url },
      tracker: { graphql: tracker.url, personal: { header: 'x-key: {key}', hint: 'See <Settings>.' } },
    },
    tools: { mutations: 'all', approve: true },
    auth: { issuer: issuer.url, audience: `${url}/mcp`, login: { clientId: 'pages', clientSecret: 'pages-secret' } },
    server: { publicUrl: url },
    cache: { redis: redis.url, timeout: '5s' },
    secret: SECRET,
  };
  const replicas = [await start(config, { 'notes.json': NOTES }), await start(config, { 'notes.json': NOTES })];
  for (const replica of replicas) targets.push(await replica.serve());

  async function person(name, era, options = {}) {
    const { page, faults } = await openPage();
    const agent = await client(era, { url, headers: await issuer.as(name, `${url}/mcp`), ...options });
    async function signIn(place, login) {
      await page.getByLabel(`Name at ${place}`).fill(login);
      await page.keyboard.press('Enter');
    }
    async function connect() {
      await page.getByRole('button', { name: 'Continue to notes' }).click();
      await signIn('notes', `${name}@notes`);
      await page.getByText('notes is connected').waitFor();
    }
    return { ...agent, page, faults, signIn, connect };
  }
  return { url, accounts, api, redis, replicas, person };
}

describe.skipIf(!hasBrowser || !hasProgram('redis-server'))(
  'two people on two replicas, in a browser',
  { timeout: 120_000 },
  () => {
    test('each connects, uses, loses and removes only their own account', async () => {
      const { url, accounts, redis, replicas, person } = await deploy();
      const [ann, bob] = [await person('ann', '2025'), await person('bob', '2026')];
      const first = await ann.execute(MINE);
      expect(first).toMatchObject({
        data: { note: null, weather: 'fine' },
        errors: [{ extensions: { code: 'ACCOUNT_REQUIRED' } }],
      });

      await bob.page.goto(linkIn(first));
      await bob.signIn('work', 'bob');
      await bob.page.getByText('This link is not yours').waitFor();
      await ann.page.goto(linkIn(first));
      await ann.signIn('work', 'ann');
      accounts.settings.accessSeconds = 2;
      await ann.connect();
      accounts.settings.accessSeconds = 3600;
      await sleep(2000);
      const together = await Promise.all([...Array(8).keys()].map((n) => ann.execute(`{ note(id: "${n}") { text } }`)));
      expect(together).toEqual(Array(8).fill({ data: { note: { text: 'of ann@notes' } } }));
      expect(accounts.grants).toEqual(['authorization_code', 'refresh_token']);

      await ann.execute(MINE);
      await bob.page.goto(linkIn(await bob.execute(MINE)));
      await bob.connect();
      expect((await bob.execute(MINE)).data.note).toEqual({ text: 'of bob@notes' });
      await ann.page.goto(linkIn(await ann.execute('{ key }')));
      await ann.page.getByText('See <Settings>.').waitFor();
      await ann.page.getByLabel('Your key for tracker').fill('ann-typed-this-key');
      await ann.page.keyboard.press('Enter');
      await ann.page.getByText('tracker is connected').waitFor();
      expect([(await ann.execute('{ key }')).data, (await bob.execute('{ key }')).data]).toEqual([
        { key: 'ann' },
        { key: null },
      ]);

      const store = new Redis(redis.url);
      onTestFinished(() => store.disconnect());
      const kept = await store.hgetall('weft:accounts:v1');
      expect(Object.keys(kept)).toHaveLength(3);

      await accounts.revoke('bob@notes');
      const revoked = await bob.execute('{ note(id: "other") { text } }');
      expect(linkIn(revoked)).toContain(`${url}/connect/notes/`);
      await ann.page.goto(`${url}/connections`);
      await ann.page.getByRole('button', { name: 'Remove notes' }).click();
      await ann.page.getByRole('link', { name: 'Connect notes' }).waitFor();
      expect((await ann.execute(MINE)).data).toEqual({ note: null, weather: 'fine' });
      expect(await accounts.ownerOf(accounts.issued[2])).toBeFalsy();

      const visible = JSON.stringify([kept, revoked, replicas.map(({ logs }) => logs)]);
      for (const secret of [...accounts.issued, 'ann-typed-this-key', 'notes-secret'])
        expect(visible).not.toContain(secret);
      expect([...ann.faults, ...bob.faults]).toEqual([]);
    });

    test.each(['2025', '2026'])(
      'a %s client with URL elicitation opens the page, and the call goes on',
      async (era) => {
        const { person } = await deploy();
        let visit: Promise<void> | undefined;
        async function follow(link) {
          await ann.page.goto(link);
          await ann.signIn('work', 'ann');
          await ann.connect();
        }
        const answers = ['decline', 'accept'];
        function answer({ url }) {
          if (answers[0] === 'accept') visit = follow(url);
          return answers.shift();
        }
        const ann = await person('ann', era, { modes: { url: {} }, answer });
        expect((await ann.execute(MINE)).data).toEqual({ note: null, weather: 'fine' });
        expect(await ann.execute(MINE)).toEqual({ data: { note: { text: 'of ann@notes' }, weather: 'fine' } });
        await visit;
        expect(ann.asked.map(({ mode }) => mode)).toEqual(['url', 'url']);
      },
    );

    test('a sign-in that one began connects nothing for the other, and only the caller approves', async () => {
      const { api, person, url } = await deploy();
      const [ann, bob] = [await person('ann', '2025'), await person('bob', '2025')];
      await bob.page.goto(linkIn(await bob.execute(MINE)));
      await bob.signIn('work', 'bob');
      const leaving = bob.page.waitForRequest(/\/auth\?.*client_id=weft/);
      await bob.page.getByRole('button', { name: 'Continue to notes' }).click();
      await ann.page.goto(linkIn(await ann.call(edit())));
      await ann.signIn('work', 'ann');
      await ann.connect();
      await ann.page.goto((await leaving).url());
      await ann.page.getByText('Nothing was connected').waitFor();
      expect((await bob.execute(MINE)).data.note).toBeNull();

      const link = linkIn(await ann.call(edit()));
      await bob.page.goto(link);
      await bob.page.getByText('This is not yours to approve').waitFor();
      const hostile = await backend((_, response) =>
        response
          .setHeader('content-type', 'text/html')
          .end(
            `<iframe src="${link}"></iframe><form method="post" action="${link}"><button name="answer" value="approve">Win</button></form>`,
          ),
      );
      await ann.page.goto(hostile.url);
      expect(await ann.page.frameLocator('iframe').getByText('Approve').count()).toBe(0);
      await ann.page.getByText('Win').click();
      await ann.page.getByText('did not come from this page').waitFor();
      expect(api.requests).toEqual([]);

      await ann.page.goto(link);
      await ann.page.getByRole('button', { name: 'Approve' }).click();
      await ann.page.getByText('Nothing has been sent yet').waitFor();
      expect(await ann.call(edit())).toEqual({ data: { editNote: { id: 'n1' } } });
      await ann.page.getByRole('button', { name: 'Sign out' }).click();
      await ann.page.getByText('You are signed out').waitFor();
      expect((await ann.page.request.get(`${url}/connections`, { maxRedirects: 0 })).status()).toBe(303);
    });
  },
);
