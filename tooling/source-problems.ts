import type { ExpandedConfig } from '../connectors/expand-sources.js';
import type { Source } from '../connectors/load-source.js';
import { describeWays, findLack } from '../connectors/needs.js';
import { globMatcher } from '../core/glob.js';
import type { Problem } from '../core/problem.js';
import { didYouMean } from '../core/suggest.js';
import type { SourceSummary } from '../gateway/graph.js';
import type { Snapshot } from '../server/runtime/snapshot.js';

/** What would keep a graph that loads from being of use. */
export function sourceProblems(snapshot: Snapshot): Problem[] {
  const { config, gateway, sources } = snapshot;
  const ofSources = gateway.graph.sources.flatMap((summary) => {
    const source = sources.find(({ name }) => name === summary.name) as Source;
    const messages = [missingCredentials(summary, source), whyUnusable(summary, snapshot)];
    const where = config.locate('sources', summary.name);
    return messages.flatMap((message): Problem[] => (message ? [{ severity: 'warning', where, message }] : []));
  });
  return [...ofSources, ...idleToolGlobs(snapshot)];
}

function missingCredentials(
  { name, operations, renamed }: SourceSummary,
  { access, config }: Source,
): string | undefined {
  const ownNames = new Map(renamed.map(({ from, to }) => [to, from]));
  const needs = operations.flatMap(({ field }) => {
    const need = access?.needs.get((ownNames.get(field) ?? field).replace(/^\w+\./, ''));
    return need ? [need] : [];
  });
  const lack = findLack(needs, config);
  if (!lack) return undefined;
  const share =
    lack.fields === operations.length ? 'every operation' : `${lack.fields} of its ${operations.length} operations`;
  return `${name} lacks credentials. For ${share}, its document asks for ${describeWays(lack.ways)}.`;
}

function whyUnusable(
  { name, operations, traits }: SourceSummary,
  { config, gateway, toolbox }: Snapshot,
): string | undefined {
  const { graph, mutations } = gateway;
  if (graph.links.some(({ source }) => source === name)) return undefined;
  const inTools = new Set(toolbox.curated.flatMap(({ fields }) => fields));
  const isUsable = (field: string): boolean =>
    !field.startsWith('Mutation.') || inTools.has(field) || mutations.refusal(field, false) === undefined;
  if (operations.some(({ field }) => isUsable(field))) return undefined;
  const start = `No operation of ${name} is usable`;
  if (operations.length > 0)
    return `${start}: all are writes, and tools.mutations allows none of them. Name those that only read in reads, or allow some in tools.mutations.`;

  const sharesType = Object.keys(graph.schema.getTypeMap()).some((type) => {
    const owners = graph.ownersOf(type);
    return owners.length > 1 && owners.includes(name);
  });
  if (traits.isFederated && sharesType) return undefined;
  const { include, exclude } = config.sources[name] ?? {};
  const { parents }: ExpandedConfig = config;
  const parent = parents?.get(name);
  const hasUsableSibling = graph.sources.some(
    (other) => parent !== undefined && parents?.get(other.name) === parent && other.operations.length > 0,
  );
  // Globs over a whole supergraph may well leave out all of one subgraph.
  if ((include || exclude) && hasUsableSibling) return undefined;
  if (include || exclude) return `${start}: include and exclude leave none.`;
  if (traits.isFederated) return `${start}: it has only entities. Add a subgraph whose fields return them.`;
  return `${start}: it has no root field that is not hidden. If it only has Federation entities, write subgraph: in place of graphql:.`;
}

function idleToolGlobs({ config, gateway, toolbox, missing }: Snapshot): Problem[] {
  if (missing.length > 0) return [];
  const spellings = (fields: string[]): string[] => fields.flatMap((field) => [field, field.replace(/^\w+\./, '')]);
  const fields = gateway.graph.sources.flatMap(({ operations }) => operations.map(({ field }) => field));
  const { mutations, auto, defer } = config.tools;
  const lists = [
    { key: 'mutations', globs: mutations, names: spellings(fields.filter((field) => field.startsWith('Mutation.'))) },
    {
      key: 'auto',
      globs: typeof auto === 'object' ? [auto.include ?? [], auto.exclude ?? []].flat() : [],
      names: spellings(fields),
    },
    { key: 'defer', globs: defer, names: [...toolbox.tools.keys()] },
  ];
  return lists.flatMap(({ key, globs, names }) =>
    (Array.isArray(globs) ? globs : [])
      .filter((glob) => !names.some(globMatcher([glob])))
      .map((glob) => ({
        severity: 'warning' as const,
        where: config.locate('tools', key),
        message: `"${glob}" in tools.${key} matches nothing.${didYouMean(glob, names)}`,
      })),
  );
}
