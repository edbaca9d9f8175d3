import type { CallContext } from '../../core/call-context.js';
import { isJsonObject, parseJson, stringifyJson } from '../../core/json.js';
import { ConfigError } from '../../core/problem.js';
import { sha256 } from '../../core/sha256.js';
import { didYouMean } from '../../core/suggest.js';
import { UpstreamError } from '../guard/upstream-error.js';
import { graphqlName } from '../openapi/names.js';
import { createProcedureSource } from '../procedures/create-procedure-source.js';
import { readSample } from '../rest/read-sample.js';
import type { LoadedSchema, SourceLoader } from '../source.js';
import { createToolCaller } from './call-tool.js';
import { connectToChild } from './child-connection.js';
import { connectByHttp } from './http-connection.js';
import type { McpConfig, Program } from './keys.js';
import { connectToPersonalChildren } from './personal-children.js';
import { type Connection, HANDSHAKE_MS, METHOD_NOT_FOUND } from './protocol.js';
import { readProgram } from './read-program.js';
import { type Sample, toolsToProcedures } from './tools-to-procedures.js';

const MOST_PAGES = 1000;

export async function loadMcp(loader: SourceLoader<McpConfig>): Promise<LoadedSchema> {
  const { name: source, config } = loader;
  const given = config.mcp as string | Program;
  const server = typeof given === 'string' ? new URL(given).href : await readProgram(given, loader);
  const connection = await connectTo(server, loader);
  try {
    const destination = sha256(JSON.stringify(server));
    const list = await loader.fetchSchema(`tools ${destination}`, (context) =>
      listWithRoom(source, connection, context),
    );
    connection.watch(loader.schemaMayHaveChanged);
    const tools = parseJson(list) as unknown[];
    const { skipped, ...procedures } = toolsToProcedures(tools, await readSamples(loader, tools));
    const call = createToolCaller(source, connection, tools);
    const loaded = await createProcedureSource(loader, procedures, {
      method: 'CALL',
      destination,
      call,
      redact: connection.redact,
    });
    const ping = (context: CallContext): Promise<unknown> => listTools(source, connection, context);
    return { ...loaded, skipped: [...skipped, ...loaded.skipped], ownTools: list, ping, close: connection.close };
  } catch (error) {
    await connection.close();
    throw error;
  }
}

function connectTo(server: string | Program, loader: SourceLoader): Connection | Promise<Connection> {
  const { name: source, config, upstream } = loader;
  if (typeof server === 'string')
    return connectByHttp({ source, url: server, upstream, listsAnonymously: config.oauth?.grant === 'token_exchange' });
  const variable = config.personal?.env;
  return variable ? connectToPersonalChildren(loader, server, variable) : connectToChild(loader, server);
}

/** A changed program that fails beside the old one is tried once more in its place. */
async function listWithRoom(source: string, connection: Connection, context: CallContext): Promise<string> {
  try {
    return await listTools(source, connection, context);
  } catch (error) {
    if (!(await connection.makeRoom?.())) throw error;
    return listTools(source, connection, { ...context, deadline: performance.now() + HANDSHAKE_MS });
  }
}

/** All pages, as JSON. */
async function listTools(source: string, connection: Connection, context: CallContext): Promise<string> {
  const tools: unknown[] = [];
  const cursors = new Set<unknown>();
  for (let cursor: unknown; !cursors.has(cursor) && cursors.size < MOST_PAGES; ) {
    cursors.add(cursor);
    const { result, error } = await connection.request(
      { method: 'tools/list', params: { cursor }, isRead: true },
      context,
    );
    // A server may have only prompts or resources.
    if (error?.code === METHOD_NOT_FOUND) return '[]';
    if (!Array.isArray(result?.tools)) {
      const reason = connection.redact(String(error?.message ?? 'the answer had none'), context).slice(0, 300);
      throw new UpstreamError(`${source} did not list its tools: ${reason}`, { source });
    }
    for (const tool of result.tools) tools.push(tool);
    if (!result.nextCursor) return stringifyJson(tools);
    cursor = result.nextCursor;
  }
  throw new UpstreamError(`${source}'s list of tools does not end.`, { source });
}

async function readSamples(loader: SourceLoader<McpConfig>, tools: unknown[]): Promise<Map<string, Sample>> {
  const names = tools.filter(isJsonObject).map(({ name }) => String(name));
  const samples = new Map<string, Sample>();
  for (const [key, entry] of Object.entries(loader.config.samples ?? {})) {
    const name = names.includes(key) ? key : names.find((each) => graphqlName(each) === key);
    if (!name) throw new ConfigError(`samples: ${loader.name} has no tool "${key}".${didYouMean(key, names)}`);
    const { sample, type } = typeof entry === 'string' ? { sample: entry, type: undefined } : entry;
    samples.set(name, { value: await readSample(loader, sample), type });
  }
  return samples;
}
