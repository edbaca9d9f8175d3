import {
  type DocumentNode,
  type GraphQLInputType,
  type GraphQLSchema,
  getNamedType,
  getNullableType,
  isEnumType,
  isInputObjectType,
  isListType,
  isScalarType,
  isSpecifiedScalarType,
  Kind,
  TypeInfo,
  type ValueNode,
  type VariableDefinitionNode,
  visit,
  visitWithTypeInfo,
} from 'graphql';
import { factsOf, type SchemaElement } from '../../core/facts.js';
import { ExactNumber, type JsonObject, parseNumber } from '../../core/json.js';
import { freeName, namesIn, variableDefinition, variableNode, variablesIn } from './ast.js';
import { walk } from './walk.js';

/** A literal's value, with every digit of its numbers. */
export function literalValue(node: ValueNode): unknown {
  switch (node.kind) {
    case Kind.INT:
    case Kind.FLOAT:
      return parseNumber(node.value);
    case Kind.LIST:
      return node.values.map(literalValue);
    case Kind.OBJECT:
      return Object.fromEntries(node.fields.map(({ name, value }) => [name.value, literalValue(value)]));
    case Kind.NULL:
    case Kind.VARIABLE:
      return null;
    default:
      return node.value;
  }
}

/**
 * Makes an operation's literals safe to validate and plan. GraphQL libraries round long numbers and refuse an `Int` past
 * 32 bits, so those become variables, as files do. An enum value is accepted with or without quotes.
 */
export function exactLiterals(
  document: DocumentNode,
  schema: GraphQLSchema,
): { document: DocumentNode; constants: JsonObject } {
  const constants: JsonObject = {};
  if (!hasLiteralArgument(document)) return { document, constants };
  const definitions: VariableDefinitionNode[] = [];
  let taken: Set<string> | undefined;

  function fix(node: ValueNode, type: GraphQLInputType, element: SchemaElement): ValueNode {
    const inner = getNullableType(type);
    if (isListType(inner) && node.kind === Kind.LIST)
      return { ...node, values: node.values.map((item) => fix(item, inner.ofType, element)) };
    const named = getNamedType(type);
    if (isInputObjectType(named) && node.kind === Kind.OBJECT) {
      const fields = node.fields.map((field) => {
        const definition = named.getFields()[field.name.value];
        return definition ? { ...field, value: fix(field.value, definition.type, definition) } : field;
      });
      return { ...node, fields };
    }
    if (isEnumType(named) && node.kind === Kind.STRING && named.getValue(node.value))
      return { kind: Kind.ENUM, value: node.value };
    if (!isScalarType(named) || variablesIn([node]).size > 0) return node;
    if (named.name === 'ID' && node.kind === Kind.INT) return { kind: Kind.STRING, value: node.value };
    if (named.name === 'String' && node.kind === Kind.ENUM && factsOf(element).values)
      return { kind: Kind.STRING, value: node.value };

    const value = literalValue(node);
    const isWideInt = named.name === 'Int' && node.kind === Kind.INT && Math.abs(Number(node.value)) >= 2 ** 31;
    const isOpen = named.name === 'Float' || !isSpecifiedScalarType(named);
    if (!isWideInt && !(isOpen && holdsExactNumber(value)) && !(named.name === 'Upload' && node.kind === Kind.OBJECT))
      return node;
    taken ??= namesIn(document);
    const name = freeName(`_literal${definitions.length}`, taken);
    constants[name] = value;
    definitions.push(variableDefinition(name, String(type)));
    return variableNode(name);
  }

  const typeInfo = new TypeInfo(schema);
  const fixed = visit(
    document,
    visitWithTypeInfo(typeInfo, {
      Argument: {
        leave(node) {
          const argument = typeInfo.getArgument();
          return argument ? { ...node, value: fix(node.value, argument.type, argument) } : undefined;
        },
      },
    }),
  );
  const withDefinitions = fixed.definitions.map((node) =>
    node.kind === Kind.OPERATION_DEFINITION
      ? { ...node, variableDefinitions: [...(node.variableDefinitions ?? []), ...definitions] }
      : node,
  );
  return { document: { ...fixed, definitions: withDefinitions }, constants };
}

function hasLiteralArgument(document: DocumentNode): boolean {
  let found = false;
  walk(document, {
    enter(node) {
      found ||= node.kind === Kind.ARGUMENT && node.value.kind !== Kind.VARIABLE;
      return !found;
    },
  });
  return found;
}

function holdsExactNumber(value: unknown): boolean {
  return (
    value instanceof ExactNumber ||
    (typeof value === 'object' && value !== null && Object.values(value).some(holdsExactNumber))
  );
}
