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
import { loginCallback, loginPage, logoutPage, signedInAs, signInFirst, visitorOf } from './sign-in.js';
import type { KnownVisit, Visit } from './visit.js';

const PAGE_PATH = /^\/(approve|connect|connections|login|logout|oauth)(?:\/([\w-]{1,200}))?(?:\/([\w-]{1,200}))?$/;

type Show = (visit: Visit) => Promise<Page | undefined> | Page | undefined;

/** False when the path is none of these pages. */
export type PagesRoute = (
  received: Pick<CallerRequest, 'request' | 'response' | 'query'>,
  path: string,
) => Promise<boolean>;

/** The pages for people. `localUrl` is for a server that only this machine's user reaches, and that signs nobody in. */
export function createPagesRoute(runtime: Runtime, localUrl?: () => string): PagesRoute {
  const known =
    (show: (visit: KnownVisit) => Promise<Page>): Show =>
    (visit) =>
      visit.visitor ? show(visit as KnownVisit) : signInFirst(visit);

  /** A path is weft's only where the config has a use for it, since a library's host may have its own `/login`. */
  function find(path: string): Show | undefined {
    const { config, people } = runtime.current();
    const [, page, first = '', second = ''] = PAGE_PATH.exec(path) ?? [];
    if (page === 'approve' && first && !second && config.tools.approve)
      return known((visit) => approvePage(visit, first));
    if (!people.mayAsk || localUrl) return undefined;
    if (config.auth) {
      if (path === '/login') return (visit) => loginPage(visit, runtime.logger);
      if (path === '/login/callback') return (visit) => loginCallback(visit, runtime.logger);
      if (path === '/logout') return logoutPage;
    }
    if (path === '/connections') return known(connectionsPage);
    const account = people.accounts.get(page === 'oauth' ? second : first);
    if (!account) return undefined;
    if (page === 'oauth' && first === 'callback') return (visit) => callbackPage(visit, account);
    if (page === 'oauth' && first === 'client')
      return (visit) => void sendJson(visit.response, 200, clientDocument(visit, account.name));
    if (page !== 'connect') return undefined;
    return async (visit) => {
      await people.progress.pass('unopened', path);
      return known((own) => connectPage(own, account, second))(visit);
    };
  }

  return async ({ request, response, query }, path) => {
    const show = find(path);
    if (!show) return false;
    const { config, people } = runtime.current();
    createHostCheck(config)(request);
    const base = localUrl?.() ?? publicUrlOf(config, request.headers) ?? '';
    const visit: Visit = { request, response, query, path, base, config, people, records: runtime.store.records };
    visit.visitor = localUrl ? { person: LOCAL_PERSON } : visitorOf(visit);
    try {
      if (!base) throw new HttpError(400, 'The request names no host.');
      if (request.method === 'POST') visit.form = await readForm(visit);
      else if (request.method !== 'GET') throw new HttpError(405, 'Open this page in a browser.');
      const page = await show(visit);
      if (page) sendPage(response, page, path === '/logout' ? undefined : signedInAs(visit));
    } catch (error) {
      if (error instanceof HttpError) sendPage(response, notice('This did not work', error.message, error.status));
      else if (error instanceof StoreUnavailable)
        sendPage(response, notice('Try again in a moment', `${error.message}.`, 503));
      else throw error;
    }
    return true;
  };
}
