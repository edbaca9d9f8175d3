import type { Account } from '../../connectors/accounts/account.js';
import type { StartedSignIn } from '../../connectors/accounts/code-flow.js';
import { clientMetadata } from '../../connectors/accounts/register-client.js';
import type { JsonObject } from '../../core/json.js';
import { messageOf } from '../../core/problem.js';
import { connectPath } from '../people/links.js';
import { form } from './forms.js';
import { type Html, html, notice, type Page } from './html.js';
import type { KnownVisit, Visit } from './visit.js';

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
function redirectUriOf({ base }: Visit, account: string): string {
  return `${base}/oauth/callback/${account}`;
}

/** What an authorization server reads at a client id that is a URL. */
export function clientDocument(visit: Visit, account: string): JsonObject {
  return { client_id: `${visit.base}/oauth/client/${account}`, ...clientMetadata(redirectUriOf(visit, account)) };
}

export async function connectPage(visit: KnownVisit, account: Account, signature: string): Promise<Page> {
  const { people, path, visitor } = visit;
  const { name } = account;
  if (!visitor.person) return NOBODY;
  if (!people.keyring.verify(signature, 'connect', name, visitor.person)) {
    const body = html`<p>It was made for somebody else, or is out of date, so it connects nothing.</p><p><a href="${visit.base}/connections">Your own connections</a></p>`;
    return { title: 'This link is not yours', body, status: 403 };
  }
  if (!visit.form) return { title: `Connect ${name}`, body: await connectForm(visit, account, visitor.person) };

  try {
    if (!account.startSignIn) {
      await account.saveKey(visitor.person, visit.form.get('key') ?? '');
      return await connected(visit, name, path);
    }
    const back = {
      redirectUri: redirectUriOf(visit, name),
      clientDocument: String(clientDocument(visit, name).client_id),
    };
    const { url, started } = await account.startSignIn(back);
    const key = `sign-in:${started.state}`;
    const kept: KeptSignIn = { started, account: name, person: visitor.person, path };
    await visit.records.write(key, people.keyring.seal(key, kept), SIGN_IN_MS);
    return { redirect: url };
  } catch (error) {
    return failed(visit, { account: name, path }, error);
  }
}

async function connectForm(visit: Visit, account: Account, person: string): Promise<Html> {
  const fields = account.startSignIn
    ? html`<button class="primary">Continue to ${account.name}</button>`
    : html`<label>Your key for ${account.name}<input type="password" name="key" autocomplete="off" required></label><button class="primary">Connect</button>`;
  const replaces = (await account.connectedSince(person)) && ' This replaces the account that is connected now.';
  return html`<p>Your agents can then use your own account at ${account.name}. weft keeps the credential encrypted, and never shows it to them.${replaces}</p>
${account.hint && html`<p>${account.hint}</p>`}${form(visit, visit.path, fields)}`;
}

/** Where an authorization server sends the person back to. Whoever arrives spends the sign-in, so a code that went astray is useless. */
export async function callbackPage(visit: Visit, account: Account): Promise<Page> {
  const { records, people, query, visitor } = visit;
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
    return await connected(visit, kept.account, kept.path);
  } catch (error) {
    await people.progress.pass('unfinished', kept.path);
    return failed(visit, kept, error);
  }
}

async function connected({ people, base }: Visit, account: string, path: string): Promise<Page> {
  await people.progress.pass('unfinished', path);
  const body = html`<p>You can go back to your agent.</p><p><a href="${base}/connections">Your connections</a></p>`;
  return { title: `${account} is connected`, body };
}

function failed({ base }: Visit, { account, path }: Pick<KeptSignIn, 'account' | 'path'>, error: unknown): Page {
  const body = html`<p role="alert">The reason: ${messageOf(error).replace(/\.$/, '')}.</p><p><a href="${base}${path}">Try again</a></p>`;
  return { title: `${account} was not connected`, body, status: 400 };
}

export async function connectionsPage(visit: KnownVisit): Promise<Page> {
  const { people, base } = visit;
  const { person } = visit.visitor;
  if (!person) return NOBODY;
  if (visit.form) {
    await people.accounts.get(visit.form.get('remove') ?? '')?.disconnect(person);
    return { redirect: `${base}/connections` };
  }
  const rows = [...people.accounts.values()].map(async (account) => {
    const { name } = account;
    const since = await account.connectedSince(person);
    const action = since
      ? form(
          visit,
          '/connections',
          html`<button name="remove" value="${name}" aria-label="Remove ${name}">Remove</button>`,
        )
      : html`<a href="${base}${connectPath(name, person, people.keyring)}" aria-label="Connect ${name}">Connect</a>`;
    return html`<tr><td><b>${name}</b></td><td>${since ? `connected since ${since.slice(0, 10)}` : 'not connected'}</td><td>${action}</td></tr>`;
  });
  return { title: 'Your connections', body: html`<table>${await Promise.all(rows)}</table>` };
}
