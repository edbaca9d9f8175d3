import type { JSONRPCMessage } from '@modelcontextprotocol/server';
import type { Caller } from '../../core/call-context.js';
import { stringifyJson } from '../../core/json.js';
import { randomToken } from '../../core/random-token.js';
import { sha256 } from '../../core/sha256.js';
import { actionIn, type DistantClient, modesOf } from '../../mcp/elicitation.js';
import type { CallerRequest } from '../request/caller-request.js';
import type { Runtime } from '../runtime/runtime.js';
import { createMailbox } from './mailbox.js';

export const SESSION_HEADER = 'mcp-session-id';
/** Stands before the id of a client that shows MCP Apps. */
export const UI_SESSION = 'ui.';
const SESSION_ID = /^(?:ui\.)?weft1\.(f?)(u?)\.[\w-]{22}$/;

/** What a client before 2026-07-28 can do across its requests. */
export interface LegacySession {
  client: DistantClient;
  /** Aborts when the client cancels this request, or goes. */
  signalFor(id: unknown): AbortSignal;
  /** Passes on a reply or a cancellation to the request that it is about. */
  forward(message: JSONRPCMessage): Promise<void>;
}

/**
 * Nothing is kept for it: it says how the client can elicit, and has a random part that tells its request ids from those
 * of others. It needs no signature, since a client may declare what it likes, and is checked anew in each request.
 */
export function sessionIdFor(capabilities: unknown): string {
  const { takesForms, takesUrls } = modesOf(capabilities);
  return `weft1.${takesForms ? 'f' : ''}${takesUrls ? 'u' : ''}.${randomToken()}`;
}

/** Finds the session of a request that names one of ours. */
export function createLegacySessions(runtime: Runtime): (incoming: CallerRequest) => LegacySession | undefined {
  const mailbox = createMailbox(runtime.store);
  const addressOf = (caller: Caller, ...about: unknown[]): string =>
    sha256(stringifyJson([caller.id, caller.headers[SESSION_HEADER], ...about]));

  return ({ caller, ended }) => {
    const [isOurs, forms, urls] = SESSION_ID.exec(String(caller.headers[SESSION_HEADER])) ?? [];
    if (!isOurs) return undefined;
    return {
      client: {
        takesForms: forms === 'f',
        takesUrls: urls === 'u',
        awaitReply: (id, signal) =>
          new Promise((resolve) => {
            const address = addressOf(caller, 'reply', id);
            const stop = mailbox.expect(address, (text) => resolve(actionIn({ action: text })));
            const giveUp = (): void => resolve(void stop());
            signal.addEventListener('abort', giveUp, { once: true });
            void ended.then(giveUp);
          }),
      },
      signalFor(id) {
        const controller = new AbortController();
        const stop = mailbox.expect(addressOf(caller, 'cancel', id), () => controller.abort());
        void ended.then(() => {
          stop();
          controller.abort();
        });
        return controller.signal;
      },
      async forward(message) {
        if (!('method' in message)) {
          const action = 'result' in message ? actionIn(message.result) : undefined;
          await mailbox.post(addressOf(caller, 'reply', message.id), action ?? '');
        } else if (message.method === 'notifications/cancelled') {
          await mailbox.post(addressOf(caller, 'cancel', message.params?.requestId), '');
        }
      },
    };
  };
}
