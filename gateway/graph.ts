import type { GraphQLSchema } from 'graphql';
import type { SkippedOperation, SourceOperation, SourceTraits } from '../connectors/source.js';

export interface SourceSummary {
  name: string;
  kind: string;
  traits: SourceTraits;
  description?: string;
  /** Its root fields, under their names in the graph. */
  operations: SourceOperation[];
  skipped: SkippedOperation[];
  renamed: { from: string; to: string }[];
}

/** An argument's name, then the fields inside it. 0 is the only item of a list. */
export type InputPath = (string | 0)[];

/** A path to a value: through fields, and then inside the JSON that the last one holds. */
export interface KeyRead {
  fields: string[];
  inside: string[];
}

export interface LinkArgument {
  path: InputPath;
  /** The type at that place. */
  type: string;
  /** One, unless it is a template. */
  reads: KeyRead[];
  /** For a template: the text before each value, and that after the last. */
  literals?: string[];
  /** Whether a list in the parent is expected: it is passed on whole, or gives a key for each item. */
  takesList: boolean;
}

/** A field that joins two sources. Every name is the graph's. */
export interface Link {
  type: string;
  name: string;
  /** The root query field that resolves it, and that field's source. */
  field: string;
  source: string;
  /** What comes from the parent. */
  args: LinkArgument[];
  /** What is the same for every parent, as JSON text. */
  constants: { path: InputPath; json: string }[];
  /** The root field's arguments that those two fill. */
  filled: { name: string; type: string }[];
  escape?: 'backslash' | 'double';
  /** Every `Type.field` on those paths. */
  keyFields: string[];
  /** The root field's other arguments, which the link takes itself. */
  passed: { name: string; type: string }[];
  /** `one`: a call for each key. `each`: the parent holds a list of keys. */
  keys: 'one' | 'each';
  /** The first of `args` takes the keys. The answer's list is at `within`, and each item's key is `inside` its `field`. */
  match?: { within: string[]; field: string; inside: string[]; many: boolean; chunk: number };
}

/** The shape of a loaded graph. It never changes: a reload makes a new one. */
export interface Graph {
  /** A hash of all that decides an answer. */
  version: string;
  /** Every field that somebody may use. `viewFor` on the gateway gives the part for one caller. */
  schema: GraphQLSchema;
  printSupergraph(): string;
  sources: SourceSummary[];
  links: Link[];
  /** Whether a `Type.field` is a link, or has a `@requires`. */
  isJoined(coordinate: string): boolean;
  /** Whether some caller who may use the field `root` is denied this one. Both are `Type.field`. Absent when nothing is guarded. */
  isGuardedBeyond?(coordinate: string, root: string): boolean;
  /** The sources that can resolve a field, or that define a type when no field is named. */
  ownersOf(type: string, field?: string): readonly string[];
}
