import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { Server } from '@modelcontextprotocol/server';
import { serveStdio } from '@modelcontextprotocol/server/stdio';
import { batchWrites } from '../core/batch-writes.js';
import { stringifyJson } from '../core/json.js';
import { createServer } from '../mcp/create-server.js';
import { localCaller } from './auth/authenticate.js';
import { createLineTransport } from './messages/line-transport.js';
import { openRequestBounds } from './messages/request-bounds.js';
import { createLineSplitter } from './messages/split-lines.js';
import { startLocalPages } from './pages/local-pages.js';
import type { Runtime } from './runtime/runtime.js';

export interface StdioServer {
  /** Resolves when the client has closed its end. */
  ended: Promise<void>;
  close(): Promise<void>;
}

/**
 * MCP on stdin and stdout. The SDK's own transport would round long numbers, and drop the answers in flight when stdin
 * ends, so lines are read here and handed to the SDK.
 */
export function serveOnStdio(runtime: Runtime, write: (line: string) => void): StdioServer {
  const output = batchWrites(write);
  let server: Server | undefined;
  let isLegacy = false;
  const { transport, sink } = createLineTransport({
    send: (message) => output.write(`${stringifyJson(message)}\n`),
    openBounds: () => openRequestBounds(runtime.current().config.limits),
    isModern: () => !isLegacy,
    onError: (error) => runtime.logger.error({ err: error }, 'request failed'),
    onClose: () => process.stdin.destroy(),
  });

  let pages: ReturnType<typeof startLocalPages> | undefined;
  async function openLocalPages(): Promise<string> {
    pages ??= startLocalPages(runtime);
    return (await pages).url;
  }

  const connection = serveStdio(
    ({ era }) => {
      isLegacy = era === 'legacy';
      server = createServer(runtime.current().toolbox, () =>
        runtime.sessionFor(localCaller(runtime.current().config), { openLocalPages }),
      );
      return server;
    },
    { transport, onerror: (error) => runtime.logger.debug({ reason: error.message }, 'a message was not understood') },
  );

  process.stdin.on('data', createLineSplitter(sink));
  // The last line may lack its line feed.
  process.stdin.on('end', sink.endLine);
  runtime.events.on('reload', () => {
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
      await Promise.race([
        runtime.calls.settled(),
        sleep(runtime.current().config.server.drain, undefined, { ref: false }),
      ]);
      await nextTurn();
      await connection.close();
      output.flush();
      (await pages)?.close();
    },
  };
}
