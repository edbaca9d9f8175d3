// graphql-js's `visit` would do these, at ten times the cost on a schema of megabytes.
import {
  type ConstDirectiveNode,
  type DefinitionNode,
  type EnumValueDefinitionNode,
  type FieldDefinitionNode,
  type InputValueDefinitionNode,
  Kind,
  type NamedTypeNode,
  type TypeNode,
} from 'graphql';

export type Member = FieldDefinitionNode | InputValueDefinitionNode | EnumValueDefinitionNode;

/** The parts that definitions and their members may have. */
export interface Parts {
  type?: TypeNode;
  interfaces?: readonly NamedTypeNode[];
  types?: readonly NamedTypeNode[];
  fields?: readonly (FieldDefinitionNode | InputValueDefinitionNode)[];
  arguments?: readonly InputValueDefinitionNode[];
  values?: readonly EnumValueDefinitionNode[];
  directives?: readonly ConstDirectiveNode[];
}

/** Those on a definition, and on all that it holds. */
export function directivesIn(node: DefinitionNode | Member): ConstDirectiveNode[] {
  const { directives = [], fields, arguments: args, values } = node as Parts;
  const members: readonly Member[] = fields ?? args ?? values ?? [];
  return [...directives, ...members.flatMap(directivesIn)];
}

/** A copy in which each reference to a type has that type's new name. */
export function renameReferences<Node extends DefinitionNode | Member>(
  node: Node,
  names: ReadonlyMap<string, string>,
): Node {
  function rename<Type extends TypeNode>(type: Type): Type {
    if (type.kind !== Kind.NAMED_TYPE) return { ...type, type: rename(type.type) };
    const value = names.get(type.name.value) ?? type.name.value;
    return value === type.name.value ? type : { ...type, name: { kind: Kind.NAME, value } };
  }
  const copy = { ...node };
  const parts = copy as Parts;
  if (parts.type) parts.type = rename(parts.type);
  if (parts.interfaces) parts.interfaces = parts.interfaces.map(rename);
  if (parts.types) parts.types = parts.types.map(rename);
  if (parts.fields) parts.fields = parts.fields.map((field) => renameReferences(field, names));
  if (parts.arguments) parts.arguments = parts.arguments.map((argument) => renameReferences(argument, names));
  return copy;
}
