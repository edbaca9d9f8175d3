import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Account } from '../connectors/accounts/account.js';
import type { StartedSignIn } from '../connectors/accounts/code-flow.js';
import { ConfigError, messageOf } from '../core/problem.js';
import { notice, sendPage } from '../server/pages/html.js';
import { print, warn } from './run-command.js';
import { readSecret } from './terminal.js';
import { type AccountFlags, personOf, withAccounts } from './with-accounts.js';

const PATIENCE_MS = 600_000;
const OPENERS: Partial<Record<NodeJS.Platform, string[]>> = {
  darwin: ['open'],
  win32: ['rundll32', 'url.dll,FileProtocolHandler'],
};

type Flags = AccountFlags & { port?: number; browser: boolean };

export default function login(source: string | undefined, flags: Flags): Promise<number> {
  return withAccounts(source, flags, async (accounts) => {
    const [account] = accounts;
    if (source === undefined || !account) return list(accounts, personOf(flags));
    if (account.startSignIn) await signIn(account, account.startSignIn, flags);
    else {
      if (account.hint) warn(account.hint);
      await account.saveKey(personOf(flags), await readSecret(`Your key for ${source}: `));
    }
    print(`${source} is connected.`);
  });
}

async function list(accounts: Account[], person: string): Promise<void> {
  if (accounts.length === 0) print("No source uses people's own accounts.");
  for (const { name, connectedSince } of accounts) {
    const since = await connectedSince(person);
    print(`${name}: ${since ? `connected since ${since.slice(0, 10)}` : `not connected. Run: weft login ${name}`}`);
  }
}

/** Through a redirect to loopback (RFC 8252). */
async function signIn(account: Account, start: NonNullable<Account['startSignIn']>, flags: Flags): Promise<void> {
  const { port = 0, browser } = flags;
  const server = createServer();
  await once(server.listen(port, '127.0.0.1'), 'listening');
  try {
    const redirectUri = `http://127.0.0.1:${(server.address() as AddressInfo).port}/oauth/callback/${account.name}`;
    const { url, started } = await start({ redirectUri });
    const finished = awaitRedirect(server, account, started, personOf(flags));
    print(`To connect ${account.name}, sign in at:\n\n  ${url}\n`);
    if (browser && process.stdin.isTTY) openBrowser(url);
    await finished;
  } finally {
    server.close().closeAllConnections();
  }
}

function awaitRedirect(server: Server, account: Account, started: StartedSignIn, person: string): Promise<void> {
  return new Promise((resolve, reject) => {
    setTimeout(() => reject(new ConfigError('Nobody signed in within ten minutes.')), PATIENCE_MS).unref();
    let isSpent = false;
    server.on('request', async (request, response) => {
      const answer = new URLSearchParams(request.url?.split('?')[1]);
      if (isSpent || answer.get('state') !== started.state)
        return sendPage(
          response,
          notice('Nothing was connected', 'This is not the sign-in that weft login waits for.', 400),
        );
      isSpent = true;
      const sent = once(response, 'close');
      try {
        await account.finishSignIn(person, started, answer);
        sendPage(response, notice(`${account.name} is connected`, 'You can close this tab.'));
        void sent.then(() => resolve());
      } catch (error) {
        sendPage(response, notice(`${account.name} was not connected`, `The reason: ${messageOf(error)}.`, 400));
        void sent.then(() => reject(error));
      }
    });
  });
}

function openBrowser(url: string): void {
  const [command = 'xdg-open', ...args] = OPENERS[process.platform] ?? [];
  // Where there is no browser, the printed URL will do.
  spawn(command, [...args, url], { stdio: 'ignore', detached: true })
    .on('error', () => {})
    .unref();
}
