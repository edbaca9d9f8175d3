import type { GraphQLSchema } from 'graphql';
import type { Logger } from 'pino';
import type { Config } from './config/schema.js';
import type { ConfigInput } from './connectors/config.js';
import { parseConfig } from './connectors/config.js';
import type { Caller } from './core/call-context.js';
import type { JsonObject } from './core/json.js';
import { unknownTool } from './mcp/create-server.js';
import type { ToolResult } from './mcp/tool.js';
import { localCaller } from './server/auth/authenticate.js';
import { callbackAsker } from './server/callback-asker.js';
import { createHandler, type RequestHandler } from './server/http/create-handler.js';
import {
  type Approve,
  type CallableTool,
  type CallerOptions,
  registerTools,
  type ToolRegistry,
} from './server/register-tools.js';
import type { Plugin } from './server/runtime/plugins.js';
import { createRuntime } from './server/runtime/runtime.js';
import { createLogger } from './server/telemetry/logger.js';
import { type CheckReport, checkReport } from './tooling/check-report.js';

/** The keys of `weft.yaml`. */
export type WeftConfig = Omit<ConfigInput, 'plugins'> & { plugins?: (string | Plugin)[] };

export interface WeftOptions {
  /** Default: pino on stderr. */
  logger?: Logger;
  /** What the paths in a config object are relative to. Default: the working folder. */
  dir?: string;
  /** The variables for a config file. Default: the process's. */
  env?: Record<string, string | undefined>;
  /** Reloads when files change. Default: false. */
  watch?: boolean;
  /** Asks a person about a write that `tools.approve` holds back. Clients of `handler` are asked themselves. */
  approve?: Approve;
}

export interface Weft {
  /** The listed tools, each with its handler. */
  readonly tools: CallableTool[];
  readonly instructions: string;
  readonly schema: GraphQLSchema;
  /** The report of `weft check --json`. */
  readonly check: CheckReport;
  /** Calls any tool, deferred ones too. It rejects only for an unknown name, or when `approve` throws. */
  call(tool: string, args?: JsonObject, options?: CallerOptions): Promise<ToolResult>;
  /** Adds the tools to your own `McpServer`, of either line of the SDK. */
  register(server: ToolRegistry): void;
  /** Serves `/mcp`, `/graphql` and the other routes. For any other path it calls `next`, or answers 404. */
  handler: RequestHandler;
  /** Loads everything again. False when that failed and the old graph stays. */
  reload(): Promise<boolean>;
  close(): Promise<void>;
}

/** Headers come from somebody's request, and that need not be this machine's user. */
function uncheckedCaller(config: Config, headers: Caller['headers']): Caller {
  const caller = localCaller(config, headers);
  return Object.keys(headers).length === 0 ? caller : { ...caller, person: undefined };
}

/** In the form that weft's pages know people by, which no id of the host's can confuse with the local user. */
function personOf({ id }: { id: string }): string {
  return /^(user|key|token):/.test(id) ? id : `user:${id}`;
}

/** Loads a config, given as an object or as the path of a file. Rejects with a `ConfigError` when it is wrong. */
export async function createWeft(config: WeftConfig | string, options: WeftOptions = {}): Promise<Weft> {
  const { logger = createLogger(), dir, env, watch } = options;
  const runtime = await createRuntime(typeof config === 'string' ? config : parseConfig(config, dir), {
    logger,
    env,
    watch,
  });
  const http = createHandler(runtime);

  async function call(
    name: string,
    args: JsonObject = {},
    { headers = {}, identity, signal, approve = options.approve }: CallerOptions = {},
  ): Promise<ToolResult> {
    const lowerCased = Object.fromEntries(
      Object.entries(headers).map(([header, value]) => [header.toLowerCase(), value]),
    );
    const caller: Caller = identity
      ? {
          ...identity,
          person: personOf(identity),
          scopes: identity.scopes ?? [],
          claims: identity.claims ?? {},
          headers: lowerCased,
        }
      : uncheckedCaller(runtime.current().config, lowerCased);
    const session = runtime.sessionFor(caller);
    if (!session.toolbox.tools.has(name)) throw unknownTool(name, session);
    const asker = approve && callbackAsker(approve, { tool: name, caller });
    return (await session.call(name, args, { signal, asker })) as ToolResult;
  }

  const weft: Weft = {
    get tools() {
      const listed = [...runtime.current().toolbox.tools.values()].filter(({ deferred }) => !deferred);
      return listed.map(
        ({ definition }): CallableTool => ({
          ...definition,
          handler: (args, caller) => call(definition.name, args, caller),
        }),
      );
    },
    get instructions() {
      return runtime.current().toolbox.instructions;
    },
    get schema() {
      return runtime.current().gateway.graph.schema;
    },
    get check() {
      return checkReport(runtime.current());
    },
    call,
    register: (server) => registerTools(server, weft.tools),
    handler: http.handle,
    reload: runtime.reload,
    async close() {
      await http.close();
      await runtime.close();
    },
  };
  return weft;
}
