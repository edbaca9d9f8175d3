import { type DefinitionNode, type FieldDefinitionNode, Kind, parse, print } from 'graphql';
import { namedType } from '../../core/named-type.js';
import { namesArgument } from './argument-name.js';

export interface RemovalInput {
  sdl: string;
  /** The keys of `fixed`. Its values stay out of this job, whose output is kept on disk. */
  keys: string[];
}

export interface RemovedArgument {
  /** `Type.field` */
  field: string;
  name: string;
  type: string;
  key: string;
}

export interface Removal {
  sdl: string;
  removed: RemovedArgument[];
  /** The names of the arguments that are left. */
  others: string[];
  /** By kind of operation. */
  roots: Record<string, string>;
  /** By `Type.field`: the type that it returns. Empty when only root fields have lost arguments. */
  returns: [string, string][];
  /** The enums and input objects that those arguments can hold. */
  inputSdl: string;
}

/** The job that takes the fixed arguments out of a schema, and notes how to put them back into an operation. */
export default function removeArguments({ sdl, keys }: RemovalInput): Removal {
  const roots: Record<string, string> = { query: 'Query', mutation: 'Mutation', subscription: 'Subscription' };
  const removed: RemovedArgument[] = [];
  const others = new Set<string>();
  const returns: [string, string][] = [];

  function trim(parent: string, definition: FieldDefinitionNode): FieldDefinitionNode {
    const field = `${parent}.${definition.name.value}`;
    returns.push([field, namedType(definition.type)]);
    const kept = definition.arguments?.filter(({ name: { value: name }, type }) => {
      const key = keys.find((candidate) => namesArgument(candidate, name));
      if (key === undefined) others.add(name);
      else removed.push({ field, name, type: print(type), key });
      return key === undefined;
    });
    return { ...definition, arguments: kept };
  }

  const parsed = sdl.trim() ? parse(sdl, { noLocation: true }).definitions : [];
  const definitions = parsed.map((node): DefinitionNode => {
    switch (node.kind) {
      case Kind.SCHEMA_DEFINITION:
      case Kind.SCHEMA_EXTENSION:
        for (const { operation, type } of node.operationTypes ?? []) roots[operation] = type.name.value;
        return node;
      case Kind.OBJECT_TYPE_DEFINITION:
      case Kind.OBJECT_TYPE_EXTENSION:
      case Kind.INTERFACE_TYPE_DEFINITION:
      case Kind.INTERFACE_TYPE_EXTENSION:
        return { ...node, fields: node.fields?.map((field) => trim(node.name.value, field)) };
      default:
        return node;
    }
  });
  const isRoot = (type: string): boolean => Object.values(roots).includes(type);
  const isNested = removed.some(({ field }) => !isRoot(field.slice(0, field.indexOf('.'))));
  return {
    sdl: print({ kind: Kind.DOCUMENT, definitions }),
    removed,
    others: [...others],
    roots,
    // A root type can be returned by a field too, as in `query: Query`.
    returns: isNested || returns.some(([, type]) => isRoot(type)) ? returns : [],
    inputSdl: inputTypes(parsed, removed).map(print).join('\n'),
  };
}

function inputTypes(definitions: readonly DefinitionNode[], removed: RemovedArgument[]): DefinitionNode[] {
  const inputs = definitions.filter(
    (node) => node.kind === Kind.INPUT_OBJECT_TYPE_DEFINITION || node.kind === Kind.ENUM_TYPE_DEFINITION,
  );
  const byName = new Map(inputs.map((node) => [node.name.value, node]));
  const reached = new Set(removed.map(({ type }) => type.replace(/\W/g, '')));
  for (const name of reached) {
    const node = byName.get(name);
    for (const field of node && 'fields' in node ? (node.fields ?? []) : []) reached.add(namedType(field.type));
  }
  return inputs.filter(({ name }) => reached.has(name.value));
}
