import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Server } from '@modelcontextprotocol/server';
import { serveStdio } from '@modelcontextprotocol/server/stdio';
import type { Logger } from 'pino';
import { batchWrites } from '../../core/batch-writes.js';
import { stringifyJson } from '../../core/json.js';
import { createServer } from '../../mcp/create-server.js';
import { createLineTransport } from '../messages/line-transport.js';
import { openRequestBounds } from '../messages/request-bounds.js';
import { createLineSplitter } from '../messages/split-lines.js';
import { createPlainCalls } from './plain-calls.js';
import type { Served } from './served.js';

export interface StdioServer {
  /** Resolves when the client has closed its end. */
  ended: Promise<void>;
  close(): Promise<void>;
}

/**
 * MCP on stdin and stdout. The SDK's own transport would round long numbers, and drop the answers in flight when stdin
 * ends, so lines are read here and handed to the SDK.
 */
export function serveOnStdio(served: Served, logger: Logger, write: (line: string) => void): StdioServer {
  const output = batchWrites(write);
  let server: Server | undefined;
  let isLegacy = false;
  const onError = (error: unknown): void => logger.error({ err: error }, 'request failed');
  const plainCalls = createPlainCalls((answer) => transport.send(answer), onError);
  const { transport, sink } = createLineTransport({
    send: (message) => output.write(`${stringifyJson(message)}\n`),
    openBounds: () => openRequestBounds(served.config().limits),
    isModern: () => !isLegacy,
    intercept: (message) => isLegacy && plainCalls.take(message, served.session()),
    onError,
    onClose() {
      plainCalls.cancelAll();
      process.stdin.destroy();
    },
  });

  const connection = serveStdio(
    ({ era }) => {
      isLegacy = era === 'legacy';
      server = createServer(served.session().toolbox, served.session);
      return server;
    },
    { transport, onerror: (error) => logger.debug({ reason: error.message }, 'a message was not understood') },
  );

  process.stdin.on('data', createLineSplitter(sink));
  // The last line may lack its line feed.
  process.stdin.on('end', sink.endLine);
  served.onChange(() => {
    server?.sendToolListChanged().catch(() => {});
    if (server?.getCapabilities().prompts) server.sendPromptListChanged().catch(() => {});
  });

  return {
    ended: new Promise((resolve) => {
      for (const event of ['end', 'close', 'error']) process.stdin.on(event, () => resolve());
      process.stdout.on('error', () => resolve());
    }),
    async close() {
      await nextTurn();
      await served.drain();
      await nextTurn();
      await connection.close();
      output.flush();
    },
  };
}
