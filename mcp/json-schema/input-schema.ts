import {
  type GraphQLInputObjectType,
  type GraphQLInputType,
  type GraphQLScalarType,
  getNamedType,
  getNullableType,
  isEnumType,
  isInputObjectType,
  isListType,
  isNonNullType,
} from 'graphql';
import type { ToolsConfig } from '../../config/tools-schema.js';
import { brief } from '../../core/brief.js';
import { describeFacts } from '../../core/describe-facts.js';
import { type Alternative, descriptionOf, type Facts, factsOf, type SchemaElement } from '../../core/facts.js';
import { ExactNumber } from '../../core/json.js';
import type { JsonSchema, ObjectSchema } from '../tool.js';
import { hostSafeName } from '../tool-names.js';
import { inProfile } from './profile.js';

// Input types can nest without end. They are inlined as deep as fits in this many properties.
const MOST_PROPERTIES = 100;
const DEEPEST = 4;
const LONGEST_NESTED_DESCRIPTION = 200;

const JSON_TYPES = ['string', 'integer', 'number', 'boolean', 'object', 'array'];

const UPLOAD: ObjectSchema = {
  type: 'object',
  properties: { filename: { type: 'string' }, contentType: { type: 'string' }, base64: { type: 'string' } },
  required: ['filename', 'contentType', 'base64'],
};
const SCALARS: Record<string, JsonSchema> = {
  Int: { type: 'integer' },
  BigInt: { type: 'integer' },
  ProtoFloat: { anyOf: [{ type: 'number' }, { type: 'string', enum: ['NaN', 'Infinity', '-Infinity'] }] },
  Long: { type: 'integer' },
  Float: { type: 'number' },
  Boolean: { type: 'boolean' },
  String: { type: 'string' },
  ID: { type: 'string' },
  Upload: UPLOAD,
};

export interface Property extends SchemaElement {
  name: string;
  type: GraphQLInputType;
  defaultValue?: unknown;
}

type Dialect = Pick<ToolsConfig, 'profile' | 'scalars'>;

export function isFreeForm({ name }: GraphQLScalarType, { scalars }: Dialect): boolean {
  return (
    !Object.hasOwn(scalars, name) &&
    /json|^(any|map|object|dict|generic)(scalar|type)?$/i.test(name) &&
    !/string/i.test(name)
  );
}

/** Arguments in the plain subset of JSON Schema that every host takes: no references and no alternatives. */
export function inputSchema(properties: readonly Property[], dialect: Dialect): ObjectSchema {
  let depth = DEEPEST;
  while (depth > 1 && countProperties(properties, depth, []) > MOST_PROPERTIES) depth--;

  function objectOf(members: readonly Property[], path: GraphQLInputObjectType[]): ObjectSchema {
    const entries = members.map((member): [string, JsonSchema] => {
      const text = descriptionOf(member);
      const facts = factsOf(member);
      const schema = nodeOf(member.type, path, facts);
      const about = path.length > 0 ? brief(text, LONGEST_NESTED_DESCRIPTION) : text.trim();
      const description = [about, describeFacts(facts, { beside: about }), schema.description]
        .filter(Boolean)
        .join(' ');
      const hasDefault =
        member.defaultValue !== undefined &&
        member.defaultValue !== null &&
        !(member.defaultValue instanceof ExactNumber);
      return [
        hostSafeName(member.name),
        { ...schema, ...(description && { description }), ...(hasDefault && { default: member.defaultValue }) },
      ];
    });
    const required = members
      .filter(({ type, defaultValue }) => isNonNullType(type) && defaultValue === undefined)
      .map(({ name }) => hostSafeName(name));
    return { type: 'object', properties: Object.fromEntries(entries), ...(required.length > 0 && { required }) };
  }

  function nodeOf(declared: GraphQLInputType, path: GraphQLInputObjectType[], facts: Facts): JsonSchema {
    const { values, alternatives } = facts;
    const type = getNullableType(declared);
    if (isListType(type)) return { type: 'array', items: nodeOf(type.ofType, path, facts) };
    if (isEnumType(type)) return { type: 'string', enum: type.getValues().map(({ name }) => name) };
    if (isInputObjectType(type)) {
      const isCut = path.length >= depth || path.includes(type);
      return isCut
        ? { type: 'object', description: `A ${type.name}.` }
        : objectOf(Object.values(type.getFields()), [...path, type]);
    }
    if (Object.hasOwn(dialect.scalars, type.name)) return { ...dialect.scalars[type.name] };
    if (isFreeForm(type, dialect)) {
      // In strict mode every free-form value is written as JSON text.
      return alternatives && dialect.profile !== 'openai-strict' ? oneOfTypes(alternatives) : { type: 'object' };
    }
    const schema = Object.hasOwn(SCALARS, type.name)
      ? SCALARS[type.name]
      : { type: 'string', description: `(${type.name})` };
    const kind = schema?.type === 'integer' ? 'number' : schema?.type;
    return values?.every((value) => typeof value === kind) ? { ...schema, enum: values } : { ...schema };
  }

  return inProfile(objectOf(properties, []), dialect.profile);
}

/** A list of types, which needs no `anyOf`. Some hosts refuse an array without `items`. */
function oneOfTypes(alternatives: Alternative[]): JsonSchema {
  const known = (types: string[]): string[] => types.filter((type) => JSON_TYPES.includes(type));
  const types = known(alternatives.map(({ type }) => type));
  const list = alternatives.find(({ type }) => type === 'array');
  const [itemType, ...others] = known(list?.items ?? []);
  const items = itemType && itemType !== 'array' && others.length === 0 ? { type: itemType } : {};
  return { ...(types.length > 0 && { type: types }), ...(list && { items }) };
}

/** Stops counting once it is past the bound, so that it is cheap on any type. */
function countProperties(members: readonly Property[], depth: number, path: GraphQLInputObjectType[]): number {
  let count = members.length;
  for (const member of members) {
    const type = getNamedType(member.type);
    if (count > MOST_PROPERTIES) break;
    if (isInputObjectType(type) && path.length < depth && !path.includes(type))
      count += countProperties(Object.values(type.getFields()), depth, [...path, type]);
  }
  return count;
}
