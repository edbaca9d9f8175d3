import {
  type ASTNode,
  type DocumentNode,
  type FieldNode,
  type FragmentDefinitionNode,
  Kind,
  type NameNode,
  type OperationDefinitionNode,
  parseType,
  type SelectionNode,
  type SelectionSetNode,
  type VariableDefinitionNode,
  type VariableNode,
} from 'graphql';
import { walk } from './walk.js';

export function nameNode(value: string): NameNode {
  return { kind: Kind.NAME, value };
}

export function variableNode(name: string): VariableNode {
  return { kind: Kind.VARIABLE, name: nameNode(name) };
}

export function variableDefinition(name: string, type: string): VariableDefinitionNode {
  return { kind: Kind.VARIABLE_DEFINITION, variable: variableNode(name), type: parseType(type, { noLocation: true }) };
}

export function selectionSetOf(selections: readonly SelectionNode[]): SelectionSetNode {
  return { kind: Kind.SELECTION_SET, selections };
}

/** It has every key, since a copy that adds one is slow: see `withOverrides`. */
export function fieldNode(name: string, rest: Partial<FieldNode> = {}): FieldNode {
  const { alias, arguments: args, directives, selectionSet } = rest;
  return { kind: Kind.FIELD, alias, name: nameNode(name), arguments: args, directives, selectionSet };
}

/** The selection of a path: `a { b }` for a and b. */
export function nestedField([name = '', ...rest]: string[]): FieldNode {
  return fieldNode(name, rest.length > 0 ? { selectionSet: selectionSetOf([nestedField(rest)]) } : {});
}

export function responseKey(field: FieldNode): string {
  return (field.alias ?? field.name).value;
}

export function fragmentsOf(document: DocumentNode): Map<string, FragmentDefinitionNode> {
  return new Map(
    document.definitions.flatMap((node) =>
      node.kind === Kind.FRAGMENT_DEFINITION ? [[node.name.value, node] as const] : [],
    ),
  );
}

/** A document with one operation, only the fragments that it reaches, in order of name, and nothing else. */
export function isolate(
  operation: OperationDefinitionNode,
  findFragment: (name: string) => FragmentDefinitionNode | undefined,
): DocumentNode {
  const reached = new Set<OperationDefinitionNode | FragmentDefinitionNode>([operation]);
  for (const node of reached) {
    walk(node, {
      enter(inner) {
        const fragment = inner.kind === Kind.FRAGMENT_SPREAD && findFragment(inner.name.value);
        if (fragment) reached.add(fragment);
        return inner.kind !== Kind.FIELD || inner.selectionSet !== undefined;
      },
    });
  }
  const fragments = [...reached].slice(1).sort((a, b) => (String(a.name?.value) < String(b.name?.value) ? -1 : 1));
  return { kind: Kind.DOCUMENT, definitions: [operation, ...fragments] };
}

/** The same document without the fragments and variables that an edit has left unused, which a backend would refuse. */
export function withoutUnused(document: DocumentNode): DocumentNode {
  const fragments = fragmentsOf(document);
  const [operation, ...reached] = isolate(operationOf(document), (name) => fragments.get(name)).definitions as [
    OperationDefinitionNode,
  ];
  const used = variablesIn([operation, ...reached]);
  const variableDefinitions = operation.variableDefinitions?.filter(({ variable }) => used.has(variable.name.value));
  return { kind: Kind.DOCUMENT, definitions: [{ ...operation, variableDefinitions }, ...reached] };
}

export function variablesIn(nodes: readonly ASTNode[]): Set<string> {
  const used = new Set<string>();
  function enter(node: ASTNode): boolean {
    if (node.kind === Kind.VARIABLE) used.add(node.name.value);
    return node.kind !== Kind.VARIABLE_DEFINITION;
  }
  for (const node of nodes) walk(node, { enter });
  return used;
}

/** The operation of a document that is known to hold exactly one. */
export function operationOf(document: DocumentNode): OperationDefinitionNode {
  return document.definitions.find((node) => node.kind === Kind.OPERATION_DEFINITION) as OperationDefinitionNode;
}

export function documentOf(operation: OperationDefinitionNode): DocumentNode {
  return { kind: Kind.DOCUMENT, definitions: [operation] };
}

/** Every name that a document uses, for anything. */
export function namesIn(document: DocumentNode): Set<string> {
  const names = new Set<string>();
  walk(document, {
    enter(node) {
      if ('name' in node && node.name) names.add(node.name.value);
      if (node.kind === Kind.FIELD && node.alias) names.add(node.alias.value);
    },
  });
  return names;
}

/** A name for something that weft adds to a caller's document. */
export function freeName(wanted: string, taken: ReadonlySet<string>): string {
  let name = wanted;
  while (taken.has(name)) name += '_';
  return name;
}
