import type { JSONRPCMessage } from '@modelcontextprotocol/server';
import type { Listing, Session } from '../../mcp/create-server.js';
import { answerPlainCall, plainCallIn } from '../../mcp/plain-call.js';

/** The calls of one 2025 connection that are answered without the SDK, and cancelled as it would cancel them. */
export interface PlainCalls {
  /** False when the message is still the SDK's to handle. */
  take(message: JSONRPCMessage, session: Session<Listing>): boolean;
  cancelAll(): void;
}

export function createPlainCalls(
  send: (answer: JSONRPCMessage) => Promise<void>,
  onError: (error: unknown) => void,
): PlainCalls {
  const running = new Map<unknown, AbortController>();
  return {
    take(message, session) {
      const isCancellation = 'method' in message && !('id' in message) && message.method === 'notifications/cancelled';
      const cancelled = isCancellation ? running.get(message.params?.requestId) : undefined;
      cancelled?.abort();
      if (cancelled) return true;
      const call = plainCallIn(message, session, 'legacy');
      if (!call || running.has(call.id)) return false;
      const cancel = new AbortController();
      running.set(call.id, cancel);
      async function finish(answer: JSONRPCMessage): Promise<void> {
        running.delete(call?.id);
        if (!cancel.signal.aborted) await send(answer);
      }
      answerPlainCall(call, session, cancel.signal).then(finish).catch(onError);
      return true;
    },
    cancelAll() {
      for (const cancel of running.values()) cancel.abort();
    },
  };
}
