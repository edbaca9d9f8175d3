import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Config } from '../../config/schema.js';
import { type Authenticate, createAuthenticator } from '../auth/authenticate.js';
import { METADATA_PATH, resourceMetadata } from '../auth/challenges.js';
import { sendConsoleFile } from '../console/console-files.js';
import { createConsoleRoute } from '../console/console-route.js';
import { openRequestBounds } from '../messages/request-bounds.js';
import { createPagesRoute } from '../pages/pages-route.js';
import { type CallerRequest, endOf } from '../request/caller-request.js';
import { createOriginCheck, isLoopback } from '../request/check-origin.js';
import { HttpError } from '../request/http-error.js';
import { RequestBody } from '../request/request-body.js';
import { sendJson } from '../request/send-json.js';
import { readinessOf } from '../runtime/readiness.js';
import type { Runtime } from '../runtime/runtime.js';
import { createMcpRoute } from './mcp-route.js';
import { asHttpError, sendRefusal } from './send-refusal.js';

export type RequestHandler = (request: IncomingMessage, response: ServerResponse, next?: () => void) => Promise<void>;

export interface Handler {
  handle: RequestHandler;
  /** Ends the streams that clients hold open. */
  close(): Promise<void>;
}

interface Guards {
  config: Config;
  checkOrigin: ReturnType<typeof createOriginCheck>;
  authenticate: Authenticate;
}

export function createHandler(runtime: Runtime): Handler {
  const mcp = createMcpRoute(runtime);
  const findInConsole = createConsoleRoute(runtime);
  const servePage = createPagesRoute(runtime);
  let graphql: Promise<(incoming: CallerRequest) => Promise<void>> | undefined;
  let guards: Guards | undefined;

  function currentGuards(): Guards {
    const { config } = runtime.current();
    if (guards?.config === config) return guards;
    // The issuer's keys and the checked tokens outlive a reload that leaves `auth` as it was.
    const isSame = config.auth !== undefined && JSON.stringify(guards?.config.auth) === JSON.stringify(config.auth);
    const kept = isSame ? guards?.authenticate : undefined;
    guards = {
      config,
      checkOrigin: createOriginCheck(config),
      authenticate: kept ?? createAuthenticator(config, runtime.logger),
    };
    return guards;
  }

  async function serveGraphQL(incoming: CallerRequest): Promise<void> {
    graphql ??= import('./graphql-route.js').then(({ createGraphQLRoute }) => createGraphQLRoute(runtime));
    await (await graphql)(incoming);
  }

  const guarded = new Map([
    ['/mcp', mcp.serve],
    ['/graphql', serveGraphQL],
  ]);

  /** False when the path is none of ours. */
  async function route(
    received: Omit<CallerRequest, 'caller'>,
    { path, isEmbedded }: { path: string; isEmbedded: boolean },
  ): Promise<boolean> {
    const { request, response } = received;
    const { config, checkOrigin, authenticate } = currentGuards();
    if (!guarded.has(path) && (await servePage(received, path))) return true;
    const inConsole = guarded.has(path) ? undefined : findInConsole(path, request, isEmbedded);
    const serve = guarded.get(path) ?? inConsole?.endpoint;
    const isMetadata = path.startsWith(METADATA_PATH) && config.auth?.issuer !== undefined;
    const isProbe = path === '/health' || path === '/ready' || path === '/metrics';
    if (!serve && !inConsole?.file && !isMetadata && !isProbe) return false;
    // An orchestrator's probes come under whatever name it has for this replica.
    if (!isProbe || isLoopback(config.server.host)) checkOrigin(request, response);

    if (request.method === 'OPTIONS') response.writeHead(204).end();
    else if (serve) await serve({ caller: await authenticate(request), ...received });
    else if (inConsole?.file) await sendConsoleFile(inConsole.file, request, response);
    else if (isMetadata && config.auth) sendJson(response, 200, resourceMetadata(config.auth, request));
    else if (path === '/health') sendJson(response, 200, { status: 'ok' });
    else if (path === '/metrics')
      response
        .writeHead(200, { 'content-type': 'text/plain; version=0.0.4; charset=utf-8' })
        .end(await runtime.metrics.render());
    else {
      const readiness = readinessOf(runtime);
      sendJson(response, readiness.ready ? 200 : 503, readiness);
    }
    return true;
  }

  return {
    async handle(request, response, next) {
      const [, path = '', search = ''] = /^([^?]*?)\/?(?:\?(.*))?$/.exec(request.url ?? '') ?? [];
      const bounds = openRequestBounds(runtime.current().config.limits);
      const body = new RequestBody(request, bounds);
      const ended = endOf(request, response);
      const received = { request, response, query: new URLSearchParams(search), body, bounds, ended };
      try {
        const isServed = await route(received, { path, isEmbedded: typeof next === 'function' });
        if (isServed) return;
        if (typeof next === 'function') return next();
        throw new HttpError(404, 'There is nothing here. MCP is at /mcp, and GraphQL at /graphql.');
      } catch (error) {
        if (!asHttpError(error)) runtime.logger.error({ err: error }, 'request failed');
        if (response.headersSent) return void response.destroy();
        await sendRefusal(error, { request, response, body, isJsonRpc: path === '/mcp' });
      } finally {
        // Not before the work has stopped: a client that leaves does not free the body that its call still holds.
        void ended.then(bounds.memory.close);
      }
    },
    close: mcp.close,
  };
}
