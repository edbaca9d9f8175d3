import { type GraphQLSchema, getIntrospectionQuery } from 'graphql';
import { displayPath } from '../../config/load-config.js';
import { isHttpUrl } from '../../config/values.js';
import type { CallContext } from '../../core/call-context.js';
import { describeOperation } from '../../core/describe-operation.js';
import { derive } from '../../core/jobs/derive.js';
import { isJsonObject } from '../../core/json.js';
import type { GraphQLResult } from '../../core/result.js';
import { UpstreamError } from '../guard/upstream-error.js';
import type { LoadedSchema, SourceLoader } from '../source.js';
import type { GraphQLConfig } from './keys.js';
import { localOperations } from './local-operations.js';
import { printWithRoots } from './print-with-roots.js';
import type { SchemaInput, SchemaOutput } from './read-schema.js';
import { postGraphQL, remoteOperations } from './remote-operations.js';
import { withReads } from './with-reads.js';

const REFUSING_STATUSES = [400, 403, 422];

/** A GraphQL endpoint, a Federation subgraph, or a schema that runs in this process. */
export async function loadGraphQL(loader: SourceLoader<GraphQLConfig>): Promise<LoadedSchema> {
  const { config, disk } = loader;
  const url = config.subgraph ?? config.graphql;
  const federated = config.subgraph !== undefined;
  const input: SchemaInput = {
    ...(await schemaText(loader)),
    federated,
    reads: config.reads,
    prefix: config.reads && config.prefix,
  };
  const { sdl, facts, reads, warnings } = await derive<SchemaOutput>(
    { module: new URL('./read-schema.js', import.meta.url), input },
    disk,
  );
  const operations = url
    ? remoteOperations(loader, new URL(url).href)
    : localOperations(loader, config.schema as GraphQLSchema);
  return {
    traits: { isFederated: federated, forwardsText: true },
    facts,
    sdl,
    destination: url ?? '',
    operations: [],
    skipped: [],
    warnings,
    ...withReads(operations, reads),
    preview: (document, variables) => [
      {
        ...(url ? { method: 'POST', path: new URL(url).pathname } : { method: 'EXECUTE', path: '(in this process)' }),
        values: describeOperation(document, variables, { withRoots: true }),
      },
    ],
  };
}

async function schemaText(loader: SourceLoader<GraphQLConfig>): Promise<{ text: string; origin: string }> {
  const { schema, subgraph, graphql } = loader.config;
  const origin = `the schema of ${loader.name}`;
  if (typeof schema === 'object') return { text: printWithRoots(schema), origin };
  if (schema?.includes('{') && !isHttpUrl(schema)) return { text: schema, origin };
  if (schema) {
    const location = loader.resolve(schema);
    return { text: await loader.read(location), origin: isHttpUrl(location) ? origin : displayPath(location) };
  }
  const url = new URL(subgraph ?? graphql ?? '').href;
  return {
    text: await loader.fetchSchema(`${subgraph ? 'sdl' : 'introspection'} ${url}`, (context) =>
      ask(loader, url, context),
    ),
    origin,
  };
}

/** A server that has introspection switched off may say so with a status. */
function asRefusal(error: unknown): GraphQLResult {
  if (error instanceof UpstreamError && REFUSING_STATUSES.includes(error.status ?? 0)) return { errors: [error] };
  throw error;
}

async function ask(
  { name, config, upstream }: SourceLoader<GraphQLConfig>,
  url: string,
  context: CallContext,
): Promise<string> {
  const anonymous = config.oauth?.grant === 'token_exchange';
  const post = (query: string) =>
    postGraphQL({ name, upstream }, { url, query, variables: {}, safe: true, anonymous }, context);
  let result = await post(
    config.subgraph ? '{ _service { sdl } }' : getIntrospectionQuery({ inputValueDeprecation: true }),
  ).catch((error: unknown) => {
    if (config.graphql && error instanceof UpstreamError && REFUSING_STATUSES.includes(error.status ?? 0))
      return undefined;
    throw error;
  });
  // Servers from before deprecated arguments refuse the fuller query.
  if (config.graphql && !result?.data) result = await post(getIntrospectionQuery()).catch(asRefusal);
  const service = result?.data?._service;
  if (isJsonObject(service) && typeof service.sdl === 'string') return service.sdl;
  if (result?.data?.__schema) return JSON.stringify(result.data);
  const reason = result?.errors?.[0]?.message.slice(0, 300) ?? 'the answer had none';
  const fix = config.subgraph
    ? 'If it is not a Federation subgraph, write graphql: in place of subgraph:.'
    : 'Give it a schema: file, as SDL or introspection JSON (weft add takes --schema), or credentials that may introspect.';
  throw new UpstreamError(`${name} did not give its schema (${reason}). ${fix}`, { source: name });
}
