import {
  type GraphQLInputObjectType,
  type GraphQLInputType,
  type GraphQLScalarType,
  isEnumType,
  isInputObjectType,
  isListType,
  isNonNullType,
  isRequiredInputField,
  Kind,
  type ObjectValueNode,
  type ValueNode,
} from 'graphql';
import { factsOf, type SchemaElement } from '../../core/facts.js';
import { type JsonObject, parseNumber } from '../../core/json.js';

type Input = SchemaElement & { type: GraphQLInputType };

/**
 * A literal as the value of a variable, with every digit of its numbers. Undefined unless it is surely valid, and
 * means the same to a backend in both forms.
 */
export function asJson(node: ValueNode, input: Input, declared: GraphQLInputType = input.type): unknown {
  if (node.kind === Kind.NULL) return isNonNullType(declared) ? undefined : null;
  const type = isNonNullType(declared) ? declared.ofType : declared;
  if (isListType(type)) {
    if (node.kind !== Kind.LIST) return undefined;
    const items = node.values.map((item) => asJson(item, input, type.ofType));
    return items.includes(undefined) ? undefined : items;
  }
  if (isInputObjectType(type)) return node.kind === Kind.OBJECT ? asObject(node, type) : undefined;
  if (!isEnumType(type)) return asScalar(node, type, input);
  const isWord = node.kind === Kind.ENUM || node.kind === Kind.STRING;
  return isWord && type.getValue(node.value) ? node.value : undefined;
}

function asObject(node: ObjectValueNode, type: GraphQLInputObjectType): JsonObject | undefined {
  const fields = type.getFields();
  const members = new Map<string, unknown>();
  for (const { name, value } of node.fields) {
    const field = fields[name.value];
    const member = field && asJson(value, field);
    if (member === undefined || members.has(name.value)) return undefined;
    members.set(name.value, member);
  }
  if (Object.values(fields).some((field) => isRequiredInputField(field) && !members.has(field.name))) return undefined;
  if (type.isOneOf && (members.size !== 1 || [...members.values()].includes(null))) return undefined;
  return Object.fromEntries(members);
}

function asScalar(node: ValueNode, { name }: GraphQLScalarType, input: Input): unknown {
  switch (name) {
    case 'Int':
      return node.kind === Kind.INT ? parseNumber(node.value) : undefined;
    case 'Float':
      return node.kind === Kind.INT || node.kind === Kind.FLOAT ? parseNumber(node.value) : undefined;
    case 'Boolean':
      return node.kind === Kind.BOOLEAN ? node.value : undefined;
    case 'ID':
      return node.kind === Kind.STRING || node.kind === Kind.INT ? node.value : undefined;
    case 'String':
      return node.kind === Kind.STRING || (node.kind === Kind.ENUM && factsOf(input).values) ? node.value : undefined;
    case 'Upload':
      return undefined;
    default:
      return asOwnScalar(node);
  }
}

/** A source's own scalar may tell a bare word from a string, or 1.0 from 1, and JSON would not. */
function asOwnScalar(node: ValueNode): unknown {
  if (node.kind === Kind.STRING || node.kind === Kind.BOOLEAN) return node.value;
  if (node.kind !== Kind.INT && node.kind !== Kind.FLOAT) return undefined;
  const number = parseNumber(node.value);
  return String(number) === node.value ? number : undefined;
}
