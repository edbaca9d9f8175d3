import { type DocumentNode, type GraphQLSchema, Kind, TypeInfo } from 'graphql';
import { ROOT_TYPES } from '../compose/draft.js';
import type { Graph } from '../graph.js';
import { walkWithTypes } from './walk.js';

/** What an operation touches, whatever its variables are. */
export interface Footprint {
  /** Every selected field, as `Type.field`. */
  fields: string[];
  rootFields: string[];
  sources: string[];
  /** The sources of its mutation fields. */
  writes: string[];
  /** A source that has every field itself, with no link to follow and nothing to be fetched for it first. */
  soleSource?: string;
  introspects: boolean;
}

export function findFootprint(document: DocumentNode, schema: GraphQLSchema, graph: Graph): Footprint {
  const selected = new Map<string, readonly string[]>();
  let introspects = false;
  const typeInfo = new TypeInfo(schema);
  walkWithTypes(document, typeInfo, {
    enter(node) {
      if (node.kind !== Kind.FIELD) return;
      const field = node.name.value;
      const type = typeInfo.getParentType()?.name ?? '';
      if (field === '__schema' || field === '__type') introspects = true;
      if (!field.startsWith('__') && !type.startsWith('__'))
        selected.set(`${type}.${field}`, graph.ownersOf(type, field));
    },
  });
  const fields = [...selected.keys()];
  const ownersOf = (coordinates: string[]): string[] =>
    [...new Set(coordinates.flatMap((field) => selected.get(field) ?? []))].sort();
  const sources = ownersOf(fields);
  const needsJoin = fields.some(graph.isJoined);
  return {
    fields,
    rootFields: fields.filter((field) => ROOT_TYPES.some((root) => field.startsWith(`${root}.`))),
    sources,
    writes: ownersOf(fields.filter((field) => field.startsWith('Mutation.'))),
    soleSource: needsJoin
      ? undefined
      : sources.find((source) => [...selected.values()].every((owners) => owners.includes(source))),
    introspects,
  };
}

/** The source that an operation goes straight to, without a plan, if there is one. */
export function directSourceOf(soleSource: string | undefined, { sources }: Graph): string | undefined {
  const federated = sources.filter(({ traits }) => traits.isFederated);
  // Among several subgraphs, one that has a field may still need another's help to resolve it.
  const mayNeedHelp = federated.length > 1 && federated.some(({ name }) => name === soleSource);
  return mayNeedHelp ? undefined : soleSource;
}
