import {
  CLIENT_CAPABILITIES_META_KEY,
  type ElicitRequest,
  type InputRequiredResult,
  inputRequired,
  type Server,
  type ServerContext,
} from '@modelcontextprotocol/server';
import type { Approval, PendingWrite } from '../core/approval.js';
import { isJsonObject, valueAt } from '../core/json.js';
import { randomToken } from '../core/random-token.js';

const ANSWER_KEY = 'answer';
const ACTIONS = ['accept', 'decline', 'cancel'] as const;
// The SDK would give up after a minute. How long a person may take is the asker's signal's to say.
const NO_TIMEOUT_MS = 2 ** 31 - 1;

export type Action = (typeof ACTIONS)[number];

export interface Question {
  message: string;
  /** A page to open. Without one, the question is answered with yes or no. */
  url?: string;
  write?: PendingWrite;
}

/** Ends a 2026-07-28 request. The client repeats it with the answer, and with `state`. */
export interface OpenQuestion {
  question: Question;
  state: string;
}

export interface Modes {
  takesForms: boolean;
  takesUrls: boolean;
}

/** A way to the person behind a call. */
export interface Asker extends Modes {
  via: Exclude<Approval, 'page'>;
  /** Asks and waits. Undefined when there was no answer. Absent where a question must end the request. */
  ask?(question: Question, signal: AbortSignal): Promise<Action | undefined>;
  /** What came with this request, for an earlier `OpenQuestion`. */
  answered?: { state: string; action?: Action };
}

/** A 2025 client on HTTP, whose reply comes in a request of its own, and may reach another replica. */
export interface DistantClient extends Modes {
  awaitReply(id: string, signal: AbortSignal): Promise<Action | undefined>;
}

export function modesOf(capabilities: unknown): Modes {
  const elicitation = valueAt(capabilities, ['elicitation']);
  if (!isJsonObject(elicitation)) return { takesForms: false, takesUrls: false };
  const takesUrls = elicitation.url !== undefined;
  // Before there were modes, an empty object meant forms.
  return { takesForms: elicitation.form !== undefined || !takesUrls, takesUrls };
}

export function actionIn(result: unknown): Action | undefined {
  return ACTIONS.find((action) => action === valueAt(result, ['action']));
}

export function askerFor(server: Server, { mcpReq }: ServerContext, distant: DistantClient | undefined): Asker {
  const declared = valueAt(mcpReq.envelope, [CLIENT_CAPABILITIES_META_KEY]);
  if (declared) {
    const state = mcpReq.requestState();
    const action = actionIn(mcpReq.inputResponses?.[ANSWER_KEY]);
    return { via: 'client', ...modesOf(declared), answered: typeof state === 'string' ? { state, action } : undefined };
  }
  const related = { relatedRequestId: mcpReq.id };

  async function askDirectly(question: Question, signal: AbortSignal): Promise<Action | undefined> {
    return actionIn(await server.request(requestFor(question), { ...related, signal, timeout: NO_TIMEOUT_MS }));
  }

  async function askDistant(question: Question, signal: AbortSignal): Promise<Action | undefined> {
    const id = randomToken();
    const reply = distant?.awaitReply(id, signal);
    await server.transport?.send({ jsonrpc: '2.0', id, ...requestFor(question) }, related);
    const action = await reply;
    if (signal.aborted) await mcpReq.notify({ method: 'notifications/cancelled', params: { requestId: id } });
    return action;
  }

  const { takesForms, takesUrls } = distant ?? modesOf(server.getClientCapabilities());
  const ask = distant ? askDistant : askDirectly;
  return {
    via: 'client',
    takesForms,
    takesUrls,
    ask: (question, signal) => ask(question, signal).catch(() => undefined),
  };
}

export function asInputRequired({ question: { message, url }, state }: OpenQuestion): InputRequiredResult {
  const request = url ? inputRequired.elicitUrl({ message, url }) : requestFor({ message });
  return inputRequired({ inputRequests: { [ANSWER_KEY]: request }, requestState: state });
}

function requestFor({ message, url }: Question): ElicitRequest {
  const params: ElicitRequest['params'] = url
    ? { mode: 'url', message, url, elicitationId: randomToken() }
    : { mode: 'form', message, requestedSchema: { type: 'object', properties: {} } };
  return { method: 'elicitation/create', params };
}
