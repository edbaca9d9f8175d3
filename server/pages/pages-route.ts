import { LOCAL_PERSON } from '../../core/call-context.js';
import { StoreUnavailable } from '../../core/records.js';
import { publicUrlOf } from '../people/links.js';
import type { CallerRequest } from '../request/caller-request.js';
import { createHostCheck } from '../request/check-origin.js';
import { HttpError } from '../request/http-error.js';
import { sendJson } from '../request/send-json.js';
import type { Runtime } from '../runtime/runtime.js';
import { callbackPage, clientDocument, connectionsPage, connectPage } from './account-pages.js';
import { approvePage } from './approve-page.js';
import { readForm } from './forms.js';
import { notice, type Page, sendPage } from './html.js';
import type { PageRequest, SignedInRequest } from './page-request.js';
import { loginCallback, loginPage, logoutPage, signedInAs, signInFirst, visitorOf } from './sign-in.js';

const PAGE_PATH = /^\/(approve|connect|connections|login|logout|oauth)(?:\/([\w-]{1,200}))?(?:\/([\w-]{1,200}))?$/;

type Show = (asked: PageRequest) => Promise<Page | undefined> | Page | undefined;

/** False when the path is none of these pages. */
export type PagesRoute = (
  received: Pick<CallerRequest, 'request' | 'response' | 'query'>,
  path: string,
) => Promise<boolean>;

/** The pages for people. `localUrl` is for a server that only this machine's user reaches, and that signs nobody in. */
export function createPagesRoute(runtime: Runtime, localUrl?: () => string): PagesRoute {
  const known =
    (show: (asked: SignedInRequest) => Promise<Page>): Show =>
    (asked) =>
      asked.visitor ? show(asked as SignedInRequest) : signInFirst(asked);

  /** A path is weft's only where the config has a use for it, since a library's host may have its own `/login`. */
  function find(path: string): Show | undefined {
    const { config, people } = runtime.current();
    const [, page, first = '', second = ''] = PAGE_PATH.exec(path) ?? [];
    if (page === 'approve' && first && !second && config.tools.approve)
      return known((asked) => approvePage(asked, first));
    if (!people.mayAsk || localUrl) return undefined;
    if (config.auth) {
      if (path === '/login') return (asked) => loginPage(asked, runtime.logger);
      if (path === '/login/callback') return (asked) => loginCallback(asked, runtime.logger);
      if (path === '/logout') return logoutPage;
    }
    if (path === '/connections') return known(connectionsPage);
    const account = people.accounts.get(page === 'oauth' ? second : first);
    if (!account) return undefined;
    if (page === 'oauth' && first === 'callback') return (asked) => callbackPage(asked, account);
    if (page === 'oauth' && first === 'client')
      return (asked) => void sendJson(asked.response, 200, clientDocument(asked, account.name));
    if (page !== 'connect') return undefined;
    return async (asked) => {
      await people.progress.pass('unopened', path);
      return known((own) => connectPage(own, account, second))(asked);
    };
  }

  return async ({ request, response, query }, path) => {
    const show = find(path);
    if (!show) return false;
    const { config, people } = runtime.current();
    createHostCheck(config)(request);
    const base = localUrl?.() ?? publicUrlOf(config, request.headers) ?? '';
    const asked: PageRequest = { request, response, query, path, base, config, people, records: runtime.store.records };
    asked.visitor = localUrl ? { person: LOCAL_PERSON } : visitorOf(asked);
    try {
      if (!base) throw new HttpError(400, 'The request names no host.');
      if (request.method === 'POST') asked.form = await readForm(asked);
      else if (request.method !== 'GET') throw new HttpError(405, 'Open this page in a browser.');
      const page = await show(asked);
      if (page) sendPage(response, page, path === '/logout' ? undefined : signedInAs(asked));
    } catch (error) {
      if (error instanceof HttpError) sendPage(response, notice('This did not work', error.message, error.status));
      else if (error instanceof StoreUnavailable)
        sendPage(response, notice('Try again in a moment', `${error.message}.`, 503));
      else throw error;
    }
    return true;
  };
}
