import { CLIENT_CAPABILITIES_META_KEY } from '@modelcontextprotocol/server';
import { clip } from '../../core/brief.js';
import { valueAt } from '../../core/json.js';
import { didYouMean } from '../../core/suggest.js';
import { PAGE_TYPE, TARGETS, UI_EXTENSION } from '../../mcp/apps/app.js';
import type { Toolbox } from '../../mcp/toolbox.js';
import type { AppChoice } from '../../mcp/with-app.js';
import type { CallerRequest } from '../request/caller-request.js';
import { HttpError } from '../request/http-error.js';
import { SESSION_HEADER, sessionIdFor, UI_SESSION } from './legacy-sessions.js';

/** The app that `?app=` names, in the dialect that `?appTarget=` or the client asks for. */
export function chooseApp({ apps }: Toolbox, incoming: CallerRequest, message: unknown): AppChoice | undefined {
  const name = incoming.query.get('app');
  if (!name) return undefined;
  const app = apps.find((app) => app.name === name) ?? apps.find((app) => app.folderName === name);
  if (!app) {
    const names = apps.map((app) => app.name);
    throw new HttpError(404, `There is no app "${clip(name, 80)}".${didYouMean(name, names)}`);
  }

  const asked = incoming.query.get('appTarget');
  if (asked) {
    const target = TARGETS.find((target) => target === asked.toLowerCase());
    if (!target) throw new HttpError(400, `appTarget must be ${TARGETS.join(' or ')}.`);
    return { app, target };
  }
  const preferred = declaresUi(incoming, message) ? 'mcp' : 'openai';
  const built = TARGETS.filter((target) => app.pages[target]);
  return { app, target: built.includes(preferred) ? preferred : (built[0] ?? preferred) };
}

/**
 * Before 2026-07-28 a client declares itself once, at `initialize`. The answer is then put in a session id, which the
 * client repeats in every request, so no replica has to remember anything.
 */
function declaresUi({ request, response }: CallerRequest, message: unknown): boolean {
  const isOpening = valueAt(message, ['method']) === 'initialize';
  const capabilities = isOpening
    ? valueAt(message, ['params', 'capabilities'])
    : valueAt(message, ['params', '_meta', CLIENT_CAPABILITIES_META_KEY]);
  if (!capabilities) return String(request.headers[SESSION_HEADER]).startsWith(UI_SESSION);
  const types = valueAt(capabilities, ['extensions', UI_EXTENSION, 'mimeTypes']);
  const declares = Array.isArray(types) && types.includes(PAGE_TYPE);
  if (declares && isOpening) response.setHeader(SESSION_HEADER, UI_SESSION + sessionIdFor(capabilities));
  return declares;
}
