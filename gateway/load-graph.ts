import { isDeepStrictEqual } from 'node:util';
import { type GraphQLSchema, isInterfaceType, isObjectType } from 'graphql';
import type { ExpandedConfig } from '../connectors/expand-sources.js';
import type { NamedSchema } from '../connectors/source.js';
import { derive } from '../core/jobs/derive.js';
import type { DiskCache } from '../core/jobs/disk-cache.js';
import { ConfigError, type Problem } from '../core/problem.js';
import { sha256 } from '../core/sha256.js';
import { takeTurn } from '../core/take-turn.js';
import { type FieldRules, findFieldRules } from './access/field-rules.js';
import { filterSchemaInTurns } from './access/filter-schema.js';
import { attachFacts } from './attach-facts.js';
import { buildSchema, overrideDescriptions } from './build-schema.js';
import type { Composition, CompositionInput } from './compose/composition.js';
import type { Graph } from './graph.js';
import { summarizeSources } from './summarize-sources.js';

export interface GraphOptions {
  config: ExpandedConfig;
  /** The sources that loaded, in the config's order. */
  sources: NamedSchema[];
  disk: DiskCache;
  /** The graph that this one replaces. What has not changed is taken from it. */
  previous?: LoadedGraph;
  /** Composes, and so checks, also what no join touches. It is several times slower. */
  thorough?: boolean;
  transformSchema?(schema: GraphQLSchema): Promise<GraphQLSchema>;
}

export interface LoadedGraph {
  graph: Graph;
  composition: Composition;
  /** All that `composition` and `wholeSchema` were made from, unless a plugin has had its hands on them. */
  madeFrom?: unknown;
  /** With the hidden fields too. */
  wholeSchema: GraphQLSchema;
  fieldRules: FieldRules;
  problems: Problem[];
}

export async function loadGraph({
  config,
  sources,
  disk,
  previous,
  thorough,
  transformSchema,
}: GraphOptions): Promise<LoadedGraph> {
  await takeTurn();
  const input: CompositionInput = {
    sources: sources.map(({ name, sdl, facts, traits, tags }) => {
      const givingWay = Object.keys(facts).filter((coordinate) => facts[coordinate]?.givesWay);
      const { prefix, include, exclude, directives } = config.sources[name] ?? {};
      const tagged = include || exclude ? [...(tags ?? [])] : undefined;
      return {
        name,
        parent: config.parents?.get(name),
        sdl,
        federated: traits.isFederated === true,
        givingWay,
        directives,
        prefix,
        include,
        exclude,
        tags: tagged,
      };
    }),
    links: config.links,
    isThorough: thorough,
  };
  const madeFrom = transformSchema ? undefined : [input, config.descriptions, sources.map(({ facts }) => facts)];
  const same = madeFrom && isDeepStrictEqual(previous?.madeFrom, madeFrom) ? previous : undefined;
  const composition =
    same?.composition ??
    (await derive<Composition>({ module: new URL('./compose/compose.js', import.meta.url), input }, disk));
  const wholeSchema = same?.wholeSchema ?? (await buildSchema(composition.api));
  if (!same) await attachFacts(wholeSchema, sources, composition);
  await takeTurn();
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
      ? await filterSchemaInTurns(wholeSchema, (type, field) => fieldRules.hidden.has(`${type}.${field}`))
      : wholeSchema;
  if (transformSchema) {
    schema = checkTransformed(await transformSchema(schema), wholeSchema);
    // A plugin may have built its schema anew from text.
    await attachFacts(schema, sources, composition);
  }

  // Two deployments may share a Redis and a schema, and still reach different backends or tenants.
  const destinations = sources.map(({ name, destination }) => {
    const { headers, query, basic, oauth, login, forward, claims } = config.sources[name] ?? {};
    return [name, destination, headers, query, basic, oauth, forward, claims, login];
  });
  const joined = new Set([
    ...links.map(({ type, name }) => `${type}.${name}`),
    ...Object.keys(composition.federation.requirements),
  ]);
  function isGuardedBeyond(coordinate: string, root: string): boolean {
    const own = fieldRules.rules.get(coordinate) ?? [];
    return [...own].some((rule) => !fieldRules.rules.get(root)?.has(rule));
  }
  const graph: Graph = {
    version: sha256(composition.hash, JSON.stringify([links, destinations, composition.renames])),
    schema,
    printSupergraph: () => composition.definitions.map(([, sdl]) => sdl).join('\n\n'),
    sources: await summarizeSources(sources, { config, composition, schema, ownersOf }),
    links,
    isJoined: (coordinate) => joined.has(coordinate),
    isGuardedBeyond: fieldRules.rules.size > 0 ? isGuardedBeyond : undefined,
    ownersOf,
  };
  return {
    graph,
    composition,
    madeFrom,
    wholeSchema,
    fieldRules,
    problems: [...located, ...descriptionProblems, ...fieldRules.problems].map(soften),
  };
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
