import type { Logger } from 'pino';
import { messageOf } from '../../core/problem.js';
import { randomToken } from '../../core/random-token.js';
import { sha256 } from '../../core/sha256.js';
import { personIn, uncheckedPerson } from '../auth/person.js';
import { clearCookie, readCookie, setCookie } from './cookies.js';
import { form } from './forms.js';
import { type Html, html, notice, type Page } from './html.js';
import type { LoginAuth, StartedLogin } from './issuer-login.js';
import type { PageRequest, Visitor } from './page-request.js';

const SESSION_MS = 3_600_000;
const LOGIN_MS = 600_000;
const OWN_PAGE = /^\/(approve|connect)(\/[\w-]+){1,2}$/;

interface Session extends Required<Visitor> {
  /** Of the API key that they signed in with. When that is withdrawn, so is the session. */
  keyHash?: string;
}

export function visitorOf(asked: PageRequest): Visitor | undefined {
  const { config, request } = asked;
  if (!config.auth) return { person: uncheckedPerson(config, request) };
  const session = readCookie<Session>(asked, 'session');
  const isWithdrawn = session?.keyHash && !config.auth.apiKeys.some(({ key }) => sha256(key) === session.keyHash);
  return isWithdrawn ? undefined : session;
}

export function signInFirst({ base, path }: PageRequest): Page {
  return { redirect: `${base}/login?${new URLSearchParams({ next: path })}` };
}

/** For the foot of each page. */
export function signedInAs(asked: PageRequest): Html | undefined {
  const name = asked.visitor?.signedIn?.name;
  if (name === undefined) return undefined;
  const fields = html`<input type="hidden" name="next" value="${asked.path}"><button>Sign out</button>`;
  return html`<footer>Signed in as ${name}. ${form(asked, '/logout', fields)}</footer>`;
}

/** Only ever one of weft's own pages. */
function nextOf({ form: fields, query }: PageRequest): string {
  const next = (fields ?? query).get('next') ?? '';
  return OWN_PAGE.test(next) ? next : '/connections';
}

function loginAuthOf({ config: { auth } }: PageRequest): LoginAuth | undefined {
  return auth?.login && (auth as LoginAuth);
}

function admit(
  asked: PageRequest,
  { person, name, keyHash }: { person: string; name: string; keyHash?: string },
  next: string,
): Page {
  const session: Session = { person, keyHash, signedIn: { name, session: randomToken() } };
  setCookie(asked, 'session', session, SESSION_MS);
  return { redirect: asked.base + next };
}

export async function loginPage(asked: PageRequest, logger: Logger): Promise<Page> {
  const { config, base, query } = asked;
  const next = nextOf(asked);
  if (!config.auth) return { redirect: base + next };
  const { apiKeys } = config.auth;
  const hash = sha256(asked.form?.get('key')?.trim() ?? '');
  const known = asked.form && apiKeys.find(({ key }) => sha256(key) === hash);
  if (known)
    return admit(
      asked,
      { person: `key:${known.name}`, name: `the holder of the key ${known.name}`, keyHash: hash },
      next,
    );

  const auth = loginAuthOf(asked);
  if (auth && (apiKeys.length === 0 || query.has('issuer')))
    return toIssuer(asked, auth, next).catch(issuerFailed(logger));
  if (apiKeys.length === 0)
    return notice('You cannot sign in here', 'This server has no auth.login. Tell its operator.', 403);
  const atIssuer = new URLSearchParams({ next, issuer: '1', ...(query.has('again') && { again: '1' }) });
  const fields = html`<input type="hidden" name="next" value="${next}"><label>${auth ? 'Or give the' : 'The'} API key that your client uses for weft
<input type="password" name="key" autocomplete="off" required></label><button>Sign in with the key</button>`;
  const body = html`${asked.form && html`<p role="alert">That is not a known key.</p>`}
${auth && html`<p><a href="${base}/login?${String(atIssuer)}">Sign in at ${new URL(auth.issuer).host}</a></p>`}${form(asked, '/login', fields)}`;
  return { title: 'Sign in', body, status: asked.form ? 403 : 200 };
}

async function toIssuer(asked: PageRequest, auth: LoginAuth, next: string): Promise<Page> {
  const { startLogin } = await import('./issuer-login.js');
  const { url, started } = await startLogin(auth, {
    redirectUri: `${asked.base}/login/callback`,
    asksAgain: asked.query.has('again'),
  });
  setCookie(asked, 'login', { started, next }, LOGIN_MS);
  return { redirect: url };
}

export async function loginCallback(asked: PageRequest, logger: Logger): Promise<Page> {
  const auth = loginAuthOf(asked);
  const kept = readCookie<{ started: StartedLogin; next: string }>(asked, 'login');
  if (!auth || kept?.started.state !== asked.query.get('state'))
    return notice(
      'You are not signed in',
      'This sign-in was not started in this browser, or took too long. Open the link again.',
      400,
    );
  clearCookie(asked, 'login');
  try {
    const { finishLogin } = await import('./issuer-login.js');
    const claims = await finishLogin(auth, new URL(`${asked.base}/login/callback?${asked.query}`), kept.started);
    const person = personIn(claims, auth.login.claim);
    if (!person) throw new Error(`the issuer gave no usable claim "${auth.login.claim}" (auth.login.claim)`);
    const name = String(claims.email ?? claims.preferred_username ?? claims.name ?? claims.sub).slice(0, 200);
    return admit(asked, { person, name }, kept.next);
  } catch (error) {
    return issuerFailed(logger)(error);
  }
}

export function logoutPage(asked: PageRequest): Page {
  if (!asked.form) return { redirect: `${asked.base}/connections` };
  clearCookie(asked, 'session');
  const again = new URLSearchParams({ next: nextOf(asked), again: '1' });
  return {
    title: 'You are signed out',
    body: html`<p><a href="${asked.base}/login?${String(again)}">Sign in again</a></p>`,
  };
}

function issuerFailed(logger: Logger): (error: unknown) => Page {
  return (error) => {
    // Only the message and the OAuth code: the error's cause holds the issuer's whole answer.
    logger.warn({ reason: messageOf(error), code: (error as { error?: unknown }).error }, 'a sign-in failed');
    return notice('You are not signed in', "Signing in at the issuer failed. weft's log has the reason.", 502);
  };
}
