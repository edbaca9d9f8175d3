import {
  type ArgumentNode,
  type DocumentNode,
  type FieldNode,
  type GraphQLArgument,
  type GraphQLNamedType,
  type GraphQLSchema,
  getNamedType,
  Kind,
  type SelectionNode,
  type SelectionSetNode,
  type TypeNode,
  type VariableDefinitionNode,
} from 'graphql';
import { type JsonObject, stringifyJson } from '../../core/json.js';
import { asJson } from './as-json.js';
import { fragmentsOf, operationOf, selectionSetOf, variableDefinition, variableNode } from './ast.js';

const OWN_NAME = /\b_arg\d/;
const OWN_VARIABLE = /Variable "\$_arg\d+_(\w+)"/g;

/** An operation without its values, and those values. */
export interface Lifted {
  document: DocumentNode;
  literals: JsonObject;
}

const typeNodes = new WeakMap<GraphQLArgument, TypeNode>();

/**
 * Turns each argument that is surely valid into a variable, so that what is left is the same whatever the values are.
 * The document need not be valid. Undefined when there is no such argument.
 */
export function liftLiterals(written: DocumentNode, schema: GraphQLSchema): Lifted | undefined {
  const operation = operationOf(written);
  if (OWN_NAME.test(operation.loc?.source.body ?? '')) return undefined;
  const literals: JsonObject = {};
  const definitions: VariableDefinitionNode[] = [];
  // Fields that merge must have the same arguments, so equal literals get one variable.
  const names = new Map<string, string>();

  function liftArgument(node: ArgumentNode, declared: GraphQLArgument | undefined): ArgumentNode {
    const value = declared && asJson(node.value, declared);
    if (!declared || value === undefined || value === null) return node;
    const id = `${declared.name} ${declared.type} ${stringifyJson(value)}`;
    let name = names.get(id);
    if (name === undefined) {
      name = `_arg${names.size}_${declared.name}`;
      names.set(id, name);
      literals[name] = value;
      definitions.push({ kind: Kind.VARIABLE_DEFINITION, variable: variableNode(name), type: typeNodeOf(declared) });
    }
    return { ...node, value: variableNode(name) };
  }

  function liftField(node: FieldNode, parent: GraphQLNamedType | undefined): FieldNode {
    if (!node.arguments?.length && !node.selectionSet) return node;
    const field = parent && 'getInterfaces' in parent ? parent.getFields()[node.name.value] : undefined;
    if (!field) return node;
    const declared = ({ name }: ArgumentNode): GraphQLArgument | undefined =>
      field.args.find((argument) => argument.name === name.value);
    return {
      ...node,
      arguments: node.arguments?.map((argument) => liftArgument(argument, declared(argument))),
      selectionSet: node.selectionSet && liftAll(node.selectionSet, getNamedType(field.type)),
    };
  }

  function lift(node: SelectionNode, parent: GraphQLNamedType | undefined): SelectionNode {
    if (node.kind === Kind.FIELD) return liftField(node, parent);
    if (node.kind === Kind.FRAGMENT_SPREAD) return node;
    const type = node.typeCondition ? schema.getType(node.typeCondition.name.value) : parent;
    return { ...node, selectionSet: liftAll(node.selectionSet, type ?? undefined) };
  }

  function liftAll({ selections }: SelectionSetNode, parent: GraphQLNamedType | undefined): SelectionSetNode {
    return selectionSetOf(selections.map((node) => lift(node, parent)));
  }

  const selectionSet = liftAll(operation.selectionSet, schema.getRootType(operation.operation) ?? undefined);
  const fragments = [...fragmentsOf(written).values()].map((node) => ({
    ...node,
    selectionSet: liftAll(node.selectionSet, schema.getType(node.typeCondition.name.value) ?? undefined),
  }));
  if (definitions.length === 0) return undefined;
  const variableDefinitions = [...(operation.variableDefinitions ?? []), ...definitions];
  const lifted = { ...operation, variableDefinitions, selectionSet };
  return { document: { kind: Kind.DOCUMENT, definitions: [lifted, ...fragments] }, literals };
}

function typeNodeOf(argument: GraphQLArgument): TypeNode {
  const node = typeNodes.get(argument) ?? variableDefinition(argument.name, String(argument.type)).type;
  typeNodes.set(argument, node);
  return node;
}

/** A backend's complaint about such a variable is, to the caller, about the argument. */
export function withArgumentNames(message: string): string {
  return message.replace(OWN_VARIABLE, 'Argument "$1"');
}
