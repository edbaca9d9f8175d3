import type { Logger } from 'pino';
import { messageOf } from '../../core/problem.js';
import { randomToken } from '../../core/random-token.js';
import { sha256 } from '../../core/sha256.js';
import { personIn, uncheckedPerson } from '../auth/person.js';
import { clearCookie, readCookie, setCookie } from './cookies.js';
import { form } from './forms.js';
import { type Html, html, notice, type Page } from './html.js';
import type { LoginAuth, StartedLogin } from './issuer-login.js';
import type { Visit, Visitor } from './visit.js';

const SESSION_MS = 3_600_000;
const LOGIN_MS = 600_000;
const OWN_PAGE = /^\/(approve|connect)(\/[\w-]+){1,2}$/;

interface Session extends Required<Visitor> {
  /** Of the API key that they signed in with. When that is withdrawn, so is the session. */
  keyHash?: string;
}

export function visitorOf(visit: Visit): Visitor | undefined {
  const { config, request } = visit;
  if (!config.auth) return { person: uncheckedPerson(config, request) };
  const session = readCookie<Session>(visit, 'session');
  const isWithdrawn = session?.keyHash && !config.auth.apiKeys.some(({ key }) => sha256(key) === session.keyHash);
  return isWithdrawn ? undefined : session;
}

export function signInFirst({ base, path }: Visit): Page {
  return { redirect: `${base}/login?${new URLSearchParams({ next: path })}` };
}

/** For the foot of each page. */
export function signedInAs(visit: Visit): Html | undefined {
  const name = visit.visitor?.signedIn?.name;
  if (name === undefined) return undefined;
  const fields = html`<input type="hidden" name="next" value="${visit.path}"><button>Sign out</button>`;
  return html`<footer>Signed in as ${name}. ${form(visit, '/logout', fields)}</footer>`;
}

/** Only ever one of weft's own pages. */
function nextOf({ form: fields, query }: Visit): string {
  const next = (fields ?? query).get('next') ?? '';
  return OWN_PAGE.test(next) ? next : '/connections';
}

function loginAuthOf({ config: { auth } }: Visit): LoginAuth | undefined {
  return auth?.login && (auth as LoginAuth);
}

function admit(
  visit: Visit,
  { person, name, keyHash }: { person: string; name: string; keyHash?: string },
  next: string,
): Page {
  const session: Session = { person, keyHash, signedIn: { name, session: randomToken() } };
  setCookie(visit, 'session', session, SESSION_MS);
  return { redirect: visit.base + next };
}

export async function loginPage(visit: Visit, logger: Logger): Promise<Page> {
  const { config, base, query } = visit;
  const next = nextOf(visit);
  if (!config.auth) return { redirect: base + next };
  const { apiKeys } = config.auth;
  const hash = sha256(visit.form?.get('key')?.trim() ?? '');
  const known = visit.form && apiKeys.find(({ key }) => sha256(key) === hash);
  if (known)
    return admit(
      visit,
      { person: `key:${known.name}`, name: `the holder of the key ${known.name}`, keyHash: hash },
      next,
    );

  const auth = loginAuthOf(visit);
  if (auth && (apiKeys.length === 0 || query.has('issuer')))
    return toIssuer(visit, auth, next).catch(issuerFailed(logger));
  if (apiKeys.length === 0)
    return notice('You cannot sign in here', 'This server has no auth.login. Tell its operator.', 403);
  const atIssuer = new URLSearchParams({ next, issuer: '1', ...(query.has('again') && { again: '1' }) });
  const fields = html`<input type="hidden" name="next" value="${next}"><label>${auth ? 'Or give the' : 'The'} API key that your client uses for weft
<input type="password" name="key" autocomplete="off" required></label><button>Sign in with the key</button>`;
  const body = html`${visit.form && html`<p role="alert">That is not a known key.</p>`}
${auth && html`<p><a href="${base}/login?${String(atIssuer)}">Sign in at ${new URL(auth.issuer).host}</a></p>`}${form(visit, '/login', fields)}`;
  return { title: 'Sign in', body, status: visit.form ? 403 : 200 };
}

async function toIssuer(visit: Visit, auth: LoginAuth, next: string): Promise<Page> {
  const { startLogin } = await import('./issuer-login.js');
  const { url, started } = await startLogin(auth, {
    redirectUri: `${visit.base}/login/callback`,
    asksAgain: visit.query.has('again'),
  });
  setCookie(visit, 'login', { started, next }, LOGIN_MS);
  return { redirect: url };
}

export async function loginCallback(visit: Visit, logger: Logger): Promise<Page> {
  const auth = loginAuthOf(visit);
  const kept = readCookie<{ started: StartedLogin; next: string }>(visit, 'login');
  if (!auth || kept?.started.state !== visit.query.get('state'))
    return notice(
      'You are not signed in',
      'This sign-in was not started in this browser, or took too long. Open the link again.',
      400,
    );
  clearCookie(visit, 'login');
  try {
    const { finishLogin } = await import('./issuer-login.js');
    const claims = await finishLogin(auth, new URL(`${visit.base}/login/callback?${visit.query}`), kept.started);
    const person = personIn(claims, auth.login.claim);
    if (!person) throw new Error(`the issuer gave no usable claim "${auth.login.claim}" (auth.login.claim)`);
    const name = String(claims.email ?? claims.preferred_username ?? claims.name ?? claims.sub).slice(0, 200);
    return admit(visit, { person, name }, kept.next);
  } catch (error) {
    return issuerFailed(logger)(error);
  }
}

export function logoutPage(visit: Visit): Page {
  if (!visit.form) return { redirect: `${visit.base}/connections` };
  clearCookie(visit, 'session');
  const again = new URLSearchParams({ next: nextOf(visit), again: '1' });
  return {
    title: 'You are signed out',
    body: html`<p><a href="${visit.base}/login?${String(again)}">Sign in again</a></p>`,
  };
}

function issuerFailed(logger: Logger): (error: unknown) => Page {
  return (error) => {
    // Only the message and the OAuth code: the error's cause holds the issuer's whole answer.
    logger.warn({ reason: messageOf(error), code: (error as { error?: unknown }).error }, 'a sign-in failed');
    return notice('You are not signed in', "Signing in at the issuer failed. weft's log has the reason.", 502);
  };
}
