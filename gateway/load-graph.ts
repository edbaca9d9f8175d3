import { type GraphQLSchema, isInterfaceType, isObjectType } from 'graphql';
import { ConfigError, type Problem } from '../config/problem.js';
import type { Config } from '../config/schema.js';
import { derive } from '../connectors/derive.js';
import { type DiskCache, sha256 } from '../connectors/disk-cache.js';
import type { Subgraph } from '../connectors/subgraph.js';
import { type FieldRules, findFieldRules } from './access/field-rules.js';
import { filterSchema } from './access/filter-schema.js';
import { buildSchema, overrideDescriptions } from './build-schema.js';
import type { Composition, CompositionInput } from './compose/composition.js';
import { ROOT_TYPES } from './compose/draft.js';
import type { Graph, SourceSummary } from './graph.js';

export interface GraphOptions {
  config: Config;
  /** The sources that loaded, in the config's order. */
  sources: Subgraph[];
  disk: DiskCache;
  transformSchema?(schema: GraphQLSchema): Promise<GraphQLSchema>;
}

export interface LoadedGraph {
  graph: Graph;
  composition: Composition;
  /** With the hidden fields too. */
  wholeSchema: GraphQLSchema;
  fieldRules: FieldRules;
  problems: Problem[];
}

export async function loadGraph({ config, sources, disk, transformSchema }: GraphOptions): Promise<LoadedGraph> {
  const input: CompositionInput = {
    sources: sources.map(({ name, sdl, kind }) => {
      const { prefix, include, exclude } = config.sources[name] ?? {};
      return { name, sdl, federated: kind === 'subgraph', prefix, include, exclude };
    }),
    links: config.links,
  };
  const composition = await derive<Composition>(
    { module: new URL('./compose/compose.js', import.meta.url), input },
    disk,
  );
  const wholeSchema = await buildSchema(composition.api);
  const { links, guards } = composition;
  const owners = new Map(Object.entries(composition.owners));
  const ownersOf = (type: string, field?: string): readonly string[] =>
    owners.get(`${type}.${field}`) ?? owners.get(type) ?? [];

  // What names a source that is missing for now is no mistake, and must not keep the others from serving.
  const isPartial = sources.length < Object.keys(config.sources).length;
  const soften = (problem: Problem): Problem =>
    isPartial && problem.severity === 'error' ? { ...problem, severity: 'warning' } : problem;
  const located = composition.problems.map(({ path, ...problem }) => ({ ...problem, where: config.locate(...path) }));
  const descriptionProblems = overrideDescriptions(wholeSchema, config);
  const fieldRules = findFieldRules({ schema: wholeSchema, graph: { links, ownersOf }, config, guards, isPartial });

  let schema =
    fieldRules.hidden.size > 0
      ? filterSchema(wholeSchema, (type, field) => fieldRules.hidden.has(`${type}.${field}`))
      : wholeSchema;
  if (transformSchema) schema = checkTransformed(await transformSchema(schema), wholeSchema);

  const supergraphSdl = composition.definitions.map(([, sdl]) => sdl).join('\n\n');
  // Two deployments may share a Redis and a schema, and still reach different backends or tenants.
  const destinations = sources.map(({ name }) => {
    const { subgraph, graphql, url, openapi, rest, headers, query, basic, oauth } = config.sources[name] ?? {};
    return [subgraph, graphql, url ?? openapi, rest, headers, query, basic, oauth];
  });
  const graph: Graph = {
    version: sha256(supergraphSdl, JSON.stringify([links, destinations, sources.map(({ operations }) => operations)])),
    schema,
    supergraphSdl,
    sources: sources.map((source) => summarize(source, { config, composition, schema, ownersOf })),
    links,
    ownersOf,
  };
  return {
    graph,
    composition,
    wholeSchema,
    fieldRules,
    problems: [...located, ...descriptionProblems, ...fieldRules.problems].map(soften),
  };
}

function summarize(
  { name, kind, operations, skipped }: Subgraph,
  {
    config,
    composition,
    schema,
    ownersOf,
  }: { config: Config; composition: Composition } & Pick<Graph, 'schema' | 'ownersOf'>,
): SourceSummary {
  const requests = new Map(operations.map((operation) => [operation.field, operation]));
  const { types = {}, fields = {} } = composition.renames[name] ?? {};
  const own = ROOT_TYPES.flatMap((root) => {
    const type = schema.getType(root);
    const names = Object.keys(isObjectType(type) ? type.getFields() : {}).filter((field) =>
      ownersOf(root, field).includes(name),
    );
    return names.map((field) => ({
      ...requests.get(`${root}.${fields[`${root}.${field}`] ?? field}`),
      field: `${root}.${field}`,
    }));
  });
  const renamed = Object.entries({ ...types, ...fields }).map(([to, from]) => ({
    from: to.replace(/[^.]*$/, from),
    to,
  }));
  return { name, kind, description: config.sources[name]?.description, operations: own, skipped, renamed };
}

function checkTransformed(schema: GraphQLSchema, original: GraphQLSchema): GraphQLSchema {
  for (const type of Object.values(schema.getTypeMap())) {
    if (!isObjectType(type) && !isInterfaceType(type)) continue;
    const before = original.getType(type.name);
    const known = isObjectType(before) || isInterfaceType(before) ? before.getFields() : {};
    const added = Object.keys(type.getFields()).find((field) => !(field in known) && field !== '_empty');
    if (added)
      throw new ConfigError(
        `A plugin's transformSchema added ${type.name}.${added}, which no source resolves. Add a GraphQLSchema source or a link instead.`,
      );
  }
  return schema;
}
