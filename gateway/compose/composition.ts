import type { LinkConfig } from '../../config/schema.js';
import type { Problem } from '../../core/problem.js';
import type { Link } from '../graph.js';

export interface SourceInput {
  name: string;
  /** The entry of the config that stands for it and for others, as a supergraph does. */
  parent?: string;
  sdl: string;
  federated: boolean;
  prefix?: string;
  include?: string[];
  exclude?: string[];
  /** The root fields, as `Query.name`, that give way to those of later sources. */
  givingWay?: string[];
  /** Globs over the executable directives that callers may pass on. Default: all. */
  directives?: string[];
  /** Each root field that has tags, with them. */
  tags?: [field: string, tags: string[]][];
}

export interface CompositionInput {
  sources: SourceInput[];
  links: Record<string, LinkConfig>;
  /** Has Apollo compose, and so check, also what no join touches. */
  isThorough?: boolean;
}

/** From the graph's names back to one source's own. Only what differs is listed. */
export interface Renames {
  types: Record<string, string>;
  /** By coordinate: `Query.reviews_user` to `user`. */
  fields: Record<string, string>;
}

/** What a Federation directive asks of a caller: to be known, and to hold all the scopes of one of the lists. */
export interface Guard {
  /** A type, or `Type.field`. */
  coordinate: string;
  anyOf: string[][];
}

/** A field that a `@requires` names. */
export interface Requirement {
  /** The field names that lead to its parent, from the type that has the `@requires`. */
  within: string[];
  /** `Type.field` */
  coordinate: string;
  /** In one spelling, with the defaults. Empty when the field takes none. */
  args: string;
}

/** What the supergraph says beyond the schema that clients see. */
export interface Federation {
  /** Types, and fields and enum values as `Type.member`. */
  inaccessible: string[];
  /** SDL with no fields, which says what belongs to each interface and union, inaccessible types included. */
  hierarchy: string;
  /** Every `Type.field` that a `@key`, `@requires` or `@provides` names. */
  fieldSetFields: string[];
  /** By type: the types that its field sets name in fragments. */
  fieldSetTypes: Record<string, string[]>;
  /** By `Type.field`. */
  requirements: Record<string, Requirement[]>;
  /** The fields that have a `@fromContext` argument. */
  contextual: string[];
  /** The labels of progressive `@override`s. */
  overrideLabels: string[];
  /** By `Type.field`: the subgraph that an `@override` took it from for good. */
  overridden: Record<string, string>;
}

/** A problem whose place is a path in the config. It gets its line later, so that moving a line recomposes nothing. */
export interface CompositionProblem extends Omit<Problem, 'where'> {
  path: string[];
}

/** A definition's SDL, with the name of its type (or '' for the schema and its directives). */
export type NamedDefinition = [name: string, sdl: string];

/** What Apollo makes of the sources that it is given. */
export interface Composed {
  supergraph: NamedDefinition[];
  api: NamedDefinition[];
  /** The names of those in `api`. */
  directives: string[];
  guards: Guard[];
  federation: Federation;
}

/** All that composition finds out, as plain data that can be kept on disk. */
export interface Composition {
  hash: string;
  /** The supergraph's. */
  definitions: NamedDefinition[];
  /** The definitions of the schema that clients see. */
  api: string[];
  /** The sources that define each executable directive which is in `api` and not in the supergraph. */
  directives: Record<string, string[]>;
  /** By type, and by `Type.field` wherever that differs from the type's. */
  owners: Record<string, string[]>;
  renames: Record<string, Renames>;
  links: Link[];
  guards: Guard[];
  federation: Federation;
  problems: CompositionProblem[];
}

/** The names of the fields that the planner may select for itself. */
export function plannerFields({ fieldSetFields }: Federation): Set<string> {
  return new Set(fieldSetFields.map((coordinate) => coordinate.slice(coordinate.indexOf('.') + 1)));
}
