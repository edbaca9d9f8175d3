import type { ToolsConfig } from '../../config/tools-schema.js';
import { factsOf } from '../../core/facts.js';
import { globMatcher } from '../../core/glob.js';
import type { Graph } from '../graph.js';
import { createWriteFinder, nameWords } from './nested-writes.js';

const DESTRUCTIVE_WORD =
  /^((delete|remove|truncate|destroy|purge)(?!e?d$|rs?$)[a-z]*|drop|clear|reset|erase|wipe|prune)$/;

function nameOf(coordinate: string): string {
  return coordinate.slice(coordinate.indexOf('.') + 1);
}

export interface MutationPolicy {
  /** Whether a field of a mutation may write. The other two are for those that may. */
  mayWrite(coordinate: string, isCurated: boolean): boolean;
  /** For a `Mutation.field`, or a field that is selected under one. */
  isDestructive(coordinate: string): boolean;
  /** What its source calls it, before any prefix or renaming. */
  ownNameOf(coordinate: string): string;
  /** Why that field may not run, if it may not. */
  refusal(coordinate: string, isCurated: boolean): string | undefined;
}

export function createMutationPolicy(mode: ToolsConfig['mutations'], graph: Graph): MutationPolicy {
  const { schema, sources } = graph;
  const fields = Object.values(schema.getMutationType()?.getFields() ?? {});
  const declared = new Set(
    fields.filter((field) => factsOf(field).isDestructive).map(({ name }) => `Mutation.${name}`),
  );
  // A prefix runs into the first word of a name, or brings words of its own.
  const ownNames = new Map(sources.flatMap(({ renamed }) => renamed.map(({ from, to }) => [to, from] as const)));
  const ownNameOf = (coordinate: string): string => nameOf(ownNames.get(coordinate) ?? coordinate);
  const isDestructive = (coordinate: string): boolean =>
    declared.has(coordinate) || nameWords(ownNameOf(coordinate)).some((word) => DESTRUCTIVE_WORD.test(word));
  const isListed = globMatcher(Array.isArray(mode) ? mode : []);
  return {
    mayWrite: createWriteFinder(graph),
    isDestructive,
    ownNameOf,
    refusal(coordinate, isCurated) {
      if (mode === 'safe')
        return isDestructive(coordinate)
          ? `${coordinate} is destructive, and only safe mutations are allowed (tools.mutations).`
          : undefined;
      if (mode === 'all' || !coordinate.startsWith('Mutation.')) return undefined;
      if (mode === 'none') return 'Mutations are not allowed here (tools.mutations).';
      if (mode === 'curated')
        return isCurated
          ? undefined
          : 'Mutations are allowed only through their own tools (tools.mutations is curated).';
      return isListed(nameOf(coordinate)) || isListed(coordinate)
        ? undefined
        : `${coordinate} is not among the allowed mutations (tools.mutations).`;
    },
  };
}
