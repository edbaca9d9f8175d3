import {
  type DefinitionNode,
  type DocumentNode,
  type FieldDefinitionNode,
  isTypeDefinitionNode,
  isTypeExtensionNode,
  Kind,
  parse,
  type TypeDefinitionNode,
  type TypeExtensionNode,
  type TypeNode,
  valueFromASTUntyped,
} from 'graphql';
import { addToGroup } from '../../core/add-to-group.js';
import { namedType } from '../../core/named-type.js';

export const ROOT_TYPES: readonly string[] = ['Query', 'Mutation', 'Subscription'];

export type TypeLikeNode = TypeDefinitionNode | TypeExtensionNode;

/** A source's schema on its way to being a subgraph. */
export interface Draft {
  name: string;
  federated: boolean;
  definitions: DefinitionNode[];
  /** Each type's definition and extensions. */
  types: Map<string, TypeLikeNode[]>;
}

export function createDraft(
  source: { name: string; federated: boolean },
  document: Pick<DocumentNode, 'definitions'>,
): Draft {
  const types = new Map<string, TypeLikeNode[]>();
  for (const node of document.definitions.filter(isTypeLike)) {
    addToGroup(types, node.name.value, node);
  }
  return { name: source.name, federated: source.federated, definitions: [...document.definitions], types };
}

export function parseDefinitions(sdl: string): readonly DefinitionNode[] {
  return parse(sdl, { noLocation: true }).definitions;
}

export function isTypeLike(node: DefinitionNode): node is TypeLikeNode {
  return isTypeDefinitionNode(node) || isTypeExtensionNode(node);
}

export function isObjectNode(node: DefinitionNode | undefined): boolean {
  return node?.kind === Kind.OBJECT_TYPE_DEFINITION || node?.kind === Kind.OBJECT_TYPE_EXTENSION;
}

/** The output fields that a draft resolves itself. */
export function fieldNodesOf(draft: Draft, type: string): FieldDefinitionNode[] {
  return (draft.types.get(type) ?? []).flatMap((node) => {
    const keys = (node.directives ?? []).filter(({ name }) => /(^|__)key$/.test(name.value));
    const inKeys = keys.flatMap((key) =>
      key.arguments?.flatMap(({ value }) => (value.kind === Kind.STRING ? value.value.split(/\W+/) : [])),
    );
    const isBorrowed = (field: FieldDefinitionNode): boolean =>
      !inKeys.includes(field.name.value) &&
      (field.directives ?? []).some(({ name }) => /(^|__)external$/.test(name.value));
    const fields: readonly { kind: Kind }[] = 'fields' in node ? (node.fields ?? []) : [];
    return fields
      .filter((field): field is FieldDefinitionNode => field.kind === Kind.FIELD_DEFINITION)
      .filter((field) => !isBorrowed(field));
  });
}

export function nullable(type: TypeNode): TypeNode {
  return type.kind === Kind.NON_NULL_TYPE ? type.type : type;
}

export function isList(type: TypeNode): boolean {
  return nullable(type).kind === Kind.LIST_TYPE;
}

/** The types that a definition names in its fields, arguments, interfaces and members. */
export function referencedTypes(node: TypeLikeNode): string[] {
  const fields = 'fields' in node ? (node.fields ?? []) : [];
  return [
    ...fields
      .flatMap((field) => [field, ...('arguments' in field ? (field.arguments ?? []) : [])])
      .map(({ type }) => namedType(type)),
    ...('interfaces' in node ? (node.interfaces ?? []) : []).map(namedType),
    ...('types' in node ? (node.types ?? []) : []).map(namedType),
  ];
}

/** These types, and all of the draft's that they lead to: by a reference, or as an interface does to its implementers. */
export function reachableFrom(draft: Draft, starts: string[]): Set<string> {
  const implementers = new Map<string, string[]>();
  for (const node of draft.definitions.filter(isTypeLike)) {
    for (const { name } of 'interfaces' in node ? (node.interfaces ?? []) : []) {
      addToGroup(implementers, name.value, node.name.value);
    }
  }
  const reached = new Set(starts);
  for (const name of reached) {
    for (const next of [...(draft.types.get(name) ?? []).flatMap(referencedTypes), ...(implementers.get(name) ?? [])])
      reached.add(next);
  }
  return reached;
}

/** One `@link` of a subgraph's schema. */
export interface LinkedFeature {
  url: string;
  as?: string;
  imports: { name: string; as?: string }[];
}

export function linkedFeatures({ definitions }: Draft): LinkedFeature[] {
  const directives = definitions.flatMap((node) =>
    node.kind === Kind.SCHEMA_EXTENSION ? (node.directives ?? []) : [],
  );
  return directives.map((directive) => {
    const args = Object.fromEntries(
      (directive.arguments ?? []).map(({ name, value }) => [name.value, valueFromASTUntyped(value)]),
    );
    const imports = [args.import ?? []].flat() as (string | LinkedFeature['imports'][number])[];
    return {
      url: String(args.url),
      as: args.as as string | undefined,
      imports: imports.map((entry) => (typeof entry === 'string' ? { name: entry } : entry)),
    };
  });
}

/** What a subgraph calls a directive of Federation: a Federation 2 schema may rename it, or not import it. */
export function federationName(draft: Draft, directive: string): string {
  const federation = linkedFeatures(draft).find(({ url }) => url.includes('/federation/'));
  if (!federation) return directive;
  const imported = federation.imports.find(({ name }) => name === `@${directive}`);
  return imported ? (imported.as ?? imported.name).slice(1) : `${federation.as ?? 'federation'}__${directive}`;
}
