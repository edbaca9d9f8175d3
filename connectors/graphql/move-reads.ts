import {
  type DefinitionNode,
  type DocumentNode,
  type FieldDefinitionNode,
  Kind,
  type ObjectTypeDefinitionNode,
  parse,
  print,
} from 'graphql';
import { createReadPicker, type ReadsConfig } from '../reads.js';

export interface MovedReads {
  document: DocumentNode;
  /** The backend's mutation fields that are fields of `Query` here. */
  reads: string[];
  warnings: string[];
}

const WRITING_NAME = /^(add|create|delete|remove|set|update)(?![a-z])/;

/** The name of a root type in a tidied schema, whether or not the type exists. */
export function rootName({ definitions }: DocumentNode, operation: string): string | undefined {
  const schema = definitions.find((node) => node.kind === Kind.SCHEMA_DEFINITION);
  if (!schema) return operation.replace(/^./, (first) => first.toUpperCase());
  return schema.operationTypes.find((node) => node.operation === operation)?.type.name.value;
}

/** Makes the mutation fields that `reads` names into query fields. Those among `inaccessible` stay out of reach. */
export function moveReads(document: DocumentNode, config: ReadsConfig, inaccessible: Set<string>): MovedReads {
  const picker = createReadPicker(config);
  const rootOf = (operation: string): ObjectTypeDefinitionNode | undefined =>
    document.definitions
      .filter((node) => node.kind === Kind.OBJECT_TYPE_DEFINITION)
      .find(({ name }) => name.value === rootName(document, operation));
  const query = rootOf('query');
  const mutation = rootOf('mutation');
  const taken = new Set(query?.fields?.map(({ name }) => name.value));
  // A glob that matches only what reads already is not a mistake.
  for (const name of taken) picker.isRead(name);

  const warnings: string[] = [];
  const moved = (mutation?.fields ?? []).filter(({ name: { value: name } }) => {
    if (!picker.isRead(name) || inaccessible.has(`${mutation?.name.value}.${name}`)) return false;
    if (taken.has(name)) warnings.push(`reads: the mutation ${name} stays one, since a query has that name too.`);
    return !taken.has(name);
  });
  warnings.push(...picker.unmatched(), ...moved.flatMap((field) => warnOfWritesUnder(field, document)));
  if (!mutation || moved.length === 0) return { document, reads: [], warnings };

  const [emptyQuery, plainSchema] = parse('type Query schema { query: Query }').definitions;
  const left = mutation.fields?.filter((field) => !moved.includes(field)) ?? [];
  const definitions = document.definitions.flatMap((node): DefinitionNode | [] => {
    if (node === query) return [];
    if (node === mutation) return left.length > 0 ? { ...mutation, fields: left } : [];
    if (node.kind !== Kind.SCHEMA_DEFINITION) return node;
    const kept = node.operationTypes.filter(({ operation }) => operation !== 'mutation' || left.length > 0);
    return { ...node, operationTypes: query ? kept : [...kept, ...(plainSchema as typeof node).operationTypes] };
  });
  definitions.push({
    ...(query ?? (emptyQuery as ObjectTypeDefinitionNode)),
    fields: [...(query?.fields ?? []), ...moved],
  });
  return { document: { ...document, definitions }, reads: moved.map(({ name }) => name.value), warnings };
}

/** Some APIs group their writes under a field, and whatever is under a query runs as a read. */
function warnOfWritesUnder({ name, type }: FieldDefinitionNode, { definitions }: DocumentNode): string[] {
  const returned = definitions
    .filter((node) => node.kind === Kind.OBJECT_TYPE_DEFINITION)
    .find((node) => node.name.value === print(type).replace(/\W/g, ''));
  const writes = (returned?.fields ?? []).map((field) => field.name.value).filter((field) => WRITING_NAME.test(field));
  return writes.length > 0
    ? [
        `reads: with ${name.value}, the fields under it count as reads too: ${writes.join(', ')}. Hide those that write.`,
      ]
    : [];
}
