import type { JSONRPCMessage, Transport } from '@modelcontextprotocol/server';
import { LimitError } from '../../core/limit-error.js';
import { expectsAnswer, PARSE_ERROR, refuseAll, refuseAsToolResult, SERVER_ERROR } from './answers.js';
import { JsonCollector, TooLargeError } from './json-collector.js';
import { createOpenRequests } from './open-requests.js';
import type { RequestBounds } from './request-bounds.js';
import { batchError, type SortedMessages, sortMessages } from './sort-messages.js';
import type { LineSink } from './split-lines.js';

export interface LineTransportOptions {
  /** Writes a message, or a batch, as one line. */
  send(message: unknown): void;
  openBounds(): RequestBounds;
  /** Whether the client may be speaking 2026-07-28 or later. */
  isModern(): boolean;
  /** Sees each message first. True when it will answer through the transport, in the place of the SDK. */
  intercept(message: JSONRPCMessage): boolean;
  onError(error: unknown): void;
  onClose(): void;
}

interface Line {
  bounds: RequestBounds;
  collector: JsonCollector;
}

/** Hands the messages on each line to the SDK, and answers those that it cannot take. */
export function createLineTransport(options: LineTransportOptions): { transport: Transport; sink: LineSink } {
  const { send } = options;
  const open = createOpenRequests();
  let present: Line | undefined;

  const transport: Transport = {
    start: async () => {},
    close: async () => options.onClose(),
    async send(message) {
      const isAwaited = !('method' in message) && open.settle(message.id, message);
      if (!isAwaited) send(message);
    },
  };

  function receive({ bounds, collector }: Line): void {
    let body: unknown;
    try {
      body = collector.parse();
      const tooMany = batchError(body);
      if (tooMany) send(refuseAll(body, tooMany));
      if (tooMany || body === undefined) bounds.memory.close();
      else deliver(sortMessages(body, bounds), { isBatch: Array.isArray(body), onAnswered: bounds.memory.close });
    } catch (error) {
      if (error instanceof SyntaxError)
        send(refuseAll(undefined, { code: PARSE_ERROR, message: 'Parse error: the line is not valid JSON.' }));
      else refuse(body ?? collector.discard().outline(), error);
      bounds.memory.close();
    }
  }

  function refuse(body: unknown, error: unknown): void {
    const isBound = error instanceof LimitError || error instanceof TooLargeError;
    if (!isBound) options.onError(error);
    const messages = Array.isArray(body) ? body : [body];
    if (messages.length > 0 && !messages.some(expectsAnswer)) return;
    const asResult =
      error instanceof LimitError ? refuseAsToolResult(body, error, { isModern: options.isModern() }) : undefined;
    send(asResult ?? refuseAll(body, { code: SERVER_ERROR, message: isBound ? error.message : 'Internal error.' }));
  }

  function deliver(
    { accepted, refusals }: SortedMessages,
    { isBatch, onAnswered }: { isBatch: boolean; onAnswered(): void },
  ): void {
    const answers: unknown[] = [...refusals];
    // Delivering counts as one, so that a batch is not answered before all of it has been handed over.
    let outstanding = 1;
    function settleOne(answer?: unknown): void {
      if (answer) answers.push(answer);
      outstanding--;
      if (outstanding > 0) return;
      if (answers.length > 0) send(isBatch ? answers : answers[0]);
      onAnswered();
    }
    for (const message of accepted) {
      if ('method' in message && 'id' in message) {
        outstanding++;
        open.add(message.id, settleOne);
      }
      if (!options.intercept(message)) transport.onmessage?.(message);
      noteCancellation(message);
    }
    settleOne();
  }

  /** The SDK does not answer a cancelled request. */
  function noteCancellation(message: JSONRPCMessage): void {
    if ('method' in message && !('id' in message) && message.method === 'notifications/cancelled')
      open.settle(message.params?.requestId);
  }

  const sink: LineSink = {
    add(part) {
      if (!present) {
        const bounds = options.openBounds();
        present = { bounds, collector: new JsonCollector(bounds) };
      }
      present.collector.add(part);
    },
    endLine() {
      const line = present;
      present = undefined;
      if (line) receive(line);
    },
  };
  return { transport, sink };
}
