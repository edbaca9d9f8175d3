import {
  type ArgumentNode,
  type DefinitionNode,
  type DirectiveNode,
  type DocumentNode,
  Kind,
  type ObjectFieldNode,
  type SelectionNode,
  type SelectionSetNode,
  type TypeNode,
  type ValueNode,
  type VariableDefinitionNode,
} from 'graphql';
import { printString } from 'graphql/language/printString.js';

const ENDS_IN_PUNCTUATION = /[)\]}!]/;
const STARTS_WITH_PUNCTUATION = /[$[{]/;

/** Operations and fragments with no space to spare and no descriptions. It takes a twentieth of the time of `print`. */
export function printCompact({ definitions }: DocumentNode): string {
  return definitions.map(printDefinition).join('');
}

function printDefinition(node: DefinitionNode): string {
  if (node.kind === Kind.FRAGMENT_DEFINITION) {
    const head = `fragment ${node.name.value} on ${node.typeCondition.name.value}`;
    return head + printDirectives(node.directives) + printSelections(node.selectionSet);
  }
  if (node.kind !== Kind.OPERATION_DEFINITION) throw new Error(`A ${node.kind} is no part of an operation.`);
  const name = node.name ? ` ${node.name.value}` : '';
  const variables = node.variableDefinitions?.length ? `(${inRow(node.variableDefinitions, printVariable)})` : '';
  const head = node.operation + name + variables + printDirectives(node.directives);
  return (head === 'query' ? '' : head) + printSelections(node.selectionSet);
}

function printVariable({ variable, type, defaultValue, directives }: VariableDefinitionNode): string {
  const initial = defaultValue ? `=${printValue(defaultValue)}` : '';
  return `$${variable.name.value}:${printType(type)}${initial}${printDirectives(directives)}`;
}

function printType(node: TypeNode): string {
  if (node.kind === Kind.NAMED_TYPE) return node.name.value;
  return node.kind === Kind.LIST_TYPE ? `[${printType(node.type)}]` : `${printType(node.type)}!`;
}

function printSelections(node: SelectionSetNode | undefined): string {
  return node ? `{${inRow(node.selections, printSelection)}}` : '';
}

function printSelection(node: SelectionNode): string {
  const directives = printDirectives(node.directives);
  if (node.kind === Kind.FRAGMENT_SPREAD) return `...${node.name.value}${directives}`;
  const inner = printSelections(node.selectionSet);
  if (node.kind === Kind.INLINE_FRAGMENT) {
    const condition = node.typeCondition ? `on ${node.typeCondition.name.value}` : '';
    return `...${condition}${directives}${inner}`;
  }
  const alias = node.alias ? `${node.alias.value}:` : '';
  return alias + node.name.value + printArguments(node.arguments) + directives + inner;
}

function printDirectives(nodes: readonly DirectiveNode[] = []): string {
  let text = '';
  for (const node of nodes) text += `@${node.name.value}${printArguments(node.arguments)}`;
  return text;
}

function printArguments(nodes: readonly ArgumentNode[] | undefined): string {
  return nodes?.length ? `(${inRow(nodes, printMember)})` : '';
}

function printMember({ name, value }: ArgumentNode | ObjectFieldNode): string {
  return `${name.value}:${printValue(value)}`;
}

function printValue(node: ValueNode): string {
  switch (node.kind) {
    case Kind.VARIABLE:
      return `$${node.name.value}`;
    case Kind.STRING:
      return printString(node.value);
    case Kind.NULL:
      return 'null';
    case Kind.LIST:
      return `[${inRow(node.values, printValue)}]`;
    case Kind.OBJECT:
      return `{${inRow(node.fields, printMember)}}`;
    default:
      return String(node.value);
  }
}

/** With a space only between two that would otherwise run together. */
function inRow<Node>(nodes: readonly Node[], print: (node: Node) => string): string {
  const parts: string[] = [];
  for (const node of nodes) {
    const next = print(node);
    const last = parts.at(-1)?.at(-1);
    const needsSpace = last && !ENDS_IN_PUNCTUATION.test(last) && !STARTS_WITH_PUNCTUATION.test(next.charAt(0));
    parts.push(needsSpace ? ` ${next}` : next);
  }
  return parts.join('');
}
