import type { Account } from '../../connectors/accounts/account.js';
import type { StartedSignIn } from '../../connectors/accounts/code-flow.js';
import { clientMetadata } from '../../connectors/accounts/register-client.js';
import type { JsonObject } from '../../core/json.js';
import { messageOf } from '../../core/problem.js';
import { connectPath } from '../people/links.js';
import { form } from './forms.js';
import { type Html, html, notice, type Page } from './html.js';
import type { PageRequest, SignedInRequest } from './page-request.js';

const SIGN_IN_MS = 600_000;
const NOBODY = notice('Nobody to connect', 'This server cannot tell its callers apart, since it has no auth.', 403);

interface KeptSignIn {
  started: StartedSignIn;
  account: string;
  person: string;
  /** The link that it began at. */
  path: string;
}

/** Each source has its own, so that one authorization server cannot pass off its answer as another's. */
function redirectUriOf({ base }: PageRequest, account: string): string {
  return `${base}/oauth/callback/${account}`;
}

/** What an authorization server reads at a client id that is a URL. */
export function clientDocument(asked: PageRequest, account: string): JsonObject {
  return { client_id: `${asked.base}/oauth/client/${account}`, ...clientMetadata(redirectUriOf(asked, account)) };
}

export async function connectPage(asked: SignedInRequest, account: Account, signature: string): Promise<Page> {
  const { people, path, visitor } = asked;
  const { name } = account;
  if (!visitor.person) return NOBODY;
  if (!people.keyring.verify(signature, 'connect', name, visitor.person)) {
    const body = html`<p>It was made for somebody else, or is out of date, so it connects nothing.</p><p><a href="${asked.base}/connections">Your own connections</a></p>`;
    return { title: 'This link is not yours', body, status: 403 };
  }
  if (!asked.form) return { title: `Connect ${name}`, body: await connectForm(asked, account, visitor.person) };

  try {
    if (!account.startSignIn) {
      await account.saveKey(visitor.person, asked.form.get('key') ?? '');
      return await connected(asked, name, path);
    }
    const back = {
      redirectUri: redirectUriOf(asked, name),
      clientDocument: String(clientDocument(asked, name).client_id),
    };
    const { url, started } = await account.startSignIn(back);
    const key = `sign-in:${started.state}`;
    const kept: KeptSignIn = { started, account: name, person: visitor.person, path };
    await asked.records.write(key, people.keyring.seal(key, kept), SIGN_IN_MS);
    return { redirect: url };
  } catch (error) {
    return failed(asked, { account: name, path }, error);
  }
}

async function connectForm(asked: PageRequest, account: Account, person: string): Promise<Html> {
  const fields = account.startSignIn
    ? html`<button class="primary">Continue to ${account.name}</button>`
    : html`<label>Your key for ${account.name}<input type="password" name="key" autocomplete="off" required></label><button class="primary">Connect</button>`;
  const replaces = (await account.connectedSince(person)) && ' This replaces the account that is connected now.';
  return html`<p>Your agents can then use your own account at ${account.name}. weft keeps the credential encrypted, ${account.host && `sends it only to ${account.host}, `}and never shows it to them.${replaces}</p>
${account.hint && html`<p>Where to find your key: ${account.hint}</p>`}${form(asked, asked.path, fields)}`;
}

/** Where an authorization server sends the person back to. Whoever arrives spends the sign-in, so a code that went astray is useless. */
export async function callbackPage(asked: PageRequest, account: Account): Promise<Page> {
  const { records, people, query, visitor } = asked;
  const key = `sign-in:${query.get('state')?.slice(0, 100)}`;
  const kept = people.keyring.open<KeptSignIn>(key, await records.read(key));
  const isOwn = kept && (await records.take(key)) && kept.person === visitor?.person && kept.account === account.name;
  if (!isOwn)
    return notice(
      'Nothing was connected',
      'This sign-in was not started by you, has been used, or took too long.',
      403,
    );
  try {
    await account.finishSignIn(kept.person, kept.started, query);
    return await connected(asked, kept.account, kept.path);
  } catch (error) {
    await people.progress.pass('unfinished', kept.path);
    return failed(asked, kept, error);
  }
}

async function connected({ people, base }: PageRequest, account: string, path: string): Promise<Page> {
  await people.progress.pass('unfinished', path);
  const body = html`<p>You can go back to your agent.</p><p><a href="${base}/connections">Your connections</a></p>`;
  return { title: `${account} is connected`, body };
}

function failed({ base }: PageRequest, { account, path }: Pick<KeptSignIn, 'account' | 'path'>, error: unknown): Page {
  const body = html`<p role="alert">The reason: ${messageOf(error).replace(/\.$/, '')}.</p><p><a href="${base}${path}">Try again</a></p>`;
  return { title: `${account} was not connected`, body, status: 400 };
}

export async function connectionsPage(asked: SignedInRequest): Promise<Page> {
  const { people, base } = asked;
  const { person } = asked.visitor;
  if (!person) return NOBODY;
  if (asked.form) {
    await people.accounts.get(asked.form.get('remove') ?? '')?.disconnect(person);
    return { redirect: `${base}/connections` };
  }
  const rows = [...people.accounts.values()].map(async (account) => {
    const { name } = account;
    const since = await account.connectedSince(person);
    const action = since
      ? form(
          asked,
          '/connections',
          html`<button name="remove" value="${name}" aria-label="Remove ${name}">Remove</button>`,
        )
      : html`<a href="${base}${connectPath(name, person, people.keyring)}" aria-label="Connect ${name}">Connect</a>`;
    return html`<tr><td><b>${name}</b></td><td>${since ? `connected since ${since.slice(0, 10)}` : 'not connected'}</td><td>${action}</td></tr>`;
  });
  return { title: 'Your connections', body: html`<table>${await Promise.all(rows)}</table>` };
}
