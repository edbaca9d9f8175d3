import { createRequire } from 'node:module';
import {
  DEFAULT_DEPRECATION_REASON,
  GraphQLID,
  type GraphQLNamedType,
  type GraphQLObjectType,
  GraphQLScalarType,
  printType,
} from 'graphql';
import type { JsonObject } from '../../core/json.js';
import { PROTO_FLOAT, type TypeRef } from '../api/model.js';
import type { FieldSpec, TypeSpec } from './build-types.js';

export interface RootField extends FieldSpec {
  root: 'Query' | 'Mutation';
  args: FieldSpec[];
}

// Its CommonJS build loads in half the time.
const { getComposerFromJSONSchema }: typeof import('@omnigraph/json-schema') = createRequire(import.meta.url)(
  '@omnigraph/json-schema',
);

type MeshOptions = Parameters<typeof getComposerFromJSONSchema>[0];

const SCALARS: Record<string, JsonObject | true> = {
  String: { type: 'string' },
  Boolean: { type: 'boolean' },
  Float: { type: 'number' },
  Int: { type: 'integer' },
  BigInt: { type: 'integer', format: 'int64' },
  ID: { type: 'string', format: 'id' },
  JSON: true,
  [PROTO_FLOAT.scalar]: { type: 'string', format: PROTO_FLOAT.format },
};
const ProtoFloat = new GraphQLScalarType({
  name: PROTO_FLOAT.scalar,
  description: 'A number, or "NaN", "Infinity" or "-Infinity".',
});
const SCALARS_BY_FORMAT = new Map([
  ['id', GraphQLID],
  [PROTO_FLOAT.format, ProtoFloat],
]);
const ignore = (): void => {};
const silent: MeshOptions['logger'] = {
  log: ignore,
  info: ignore,
  warn: ignore,
  error: ignore,
  debug: ignore,
  child: () => silent,
};

/**
 * Has Mesh derive the GraphQL types from normalised JSON Schemas. This entry of Mesh reads no file, URL or variable.
 * Mesh gives a meaning to many names (`Any`, `File`, `additionalProperties`), so it sees numbered ones, and the real
 * names and texts are put on afterwards.
 */
export async function deriveSdl(types: TypeSpec[], rootFields: RootField[]): Promise<string> {
  const roots = (['Query', 'Mutation'] as const)
    .map((name) => ({ name, fields: rootFields.filter(({ root }) => root === name) }))
    .filter(({ fields }) => fields.length > 0);
  const { output: composer } = await getComposerFromJSONSchema({
    subgraphName: 'api',
    schema: toJsonSchema(types, roots),
    logger: silent,
    getScalarForFormat: (format) => SCALARS_BY_FORMAT.get(format),
  });
  const derived = (name: string): GraphQLNamedType => (composer as unknown as Composer).getAnyTC(name).getType();

  const named = [
    ...roots.map((spec) => ({ spec, type: derived(spec.name) })),
    ...types.map((spec, index) => ({
      spec,
      type: derived('isInput' in spec && spec.isInput ? `T${index}_Input` : `T${index}`),
    })),
  ];
  for (const { spec, type } of named) {
    if ('fields' in spec) label(Object.values((type as GraphQLObjectType).getFields()), spec.fields);
  }
  for (const { spec, type } of named)
    Object.assign(type, { name: spec.name, description: wellFormed((spec as TypeSpec).description) });

  const fields = [
    ...rootFields,
    ...rootFields.flatMap(({ args }) => args),
    ...types.flatMap((type) => ('fields' in type ? type.fields : [])),
  ];
  // An API's own type may have the name of a scalar that it has no use for.
  const isUsed = (scalar: string): boolean =>
    fields.some(({ type }) => String(type) === scalar) && !types.some(({ name }) => name === scalar);
  const scalars = ['BigInt', 'JSON'].filter(isUsed).map((name) => `scalar ${name}`);
  if (isUsed(ProtoFloat.name)) scalars.push(printType(ProtoFloat));
  return [...named.map(({ type }) => printType(type)), ...scalars].join('\n\n');
}

interface Composer {
  getAnyTC(name: string): { getType(): GraphQLNamedType };
}

function toJsonSchema(types: TypeSpec[], roots: { name: string; fields: RootField[] }[]): JsonObject {
  const schemas = new Map(types.map(({ name }, index): [string, JsonObject] => [name, { title: `T${index}` }]));
  const refer = (type: TypeRef): unknown => {
    if (typeof type !== 'string') return { type: 'array', items: refer(type[0]) };
    return schemas.get(type) ?? structuredClone(SCALARS[type]);
  };
  const numbered = (list: unknown[]): JsonObject =>
    Object.fromEntries(list.map((schema, index) => [`f${index}`, schema]));
  const object = (fields: FieldSpec[]): JsonObject => ({
    type: 'object',
    properties: numbered(fields.map(({ type }) => refer(type))),
    required: fields.flatMap(({ required }, index) => (required ? `f${index}` : [])),
  });

  for (const type of types) {
    const members = 'members' in type ? [...type.members.map(({ name }) => name), type.other] : [];
    Object.assign(
      schemas.get(type.name) as JsonObject,
      'fields' in type ? object(type.fields) : { oneOf: members.map(refer) },
    );
  }
  const properties: JsonObject = {};
  for (const { name, fields } of roots) {
    const withArgs = fields.flatMap(({ args }, index) =>
      args.length > 0 ? [[`f${index}`, { title: `${name}Arguments${index}`, ...object(args) }]] : [],
    );
    properties[name.toLowerCase()] = { title: name, ...object(fields) };
    properties[`${name.toLowerCase()}Input`] = {
      title: `${name}Input`,
      type: 'object',
      properties: Object.fromEntries(withArgs),
    };
  }
  return { title: '_schema', type: 'object', properties };
}

function label(
  derived: readonly { name: string; args?: readonly { name: string }[] }[],
  specs: (FieldSpec | RootField)[],
): void {
  for (const field of derived) {
    const spec = specs[Number(field.name.slice(1))] as FieldSpec | RootField;
    const deprecationReason = spec.deprecated && !spec.required ? DEFAULT_DEPRECATION_REASON : undefined;
    Object.assign(field, { name: spec.name, description: wellFormed(spec.description), deprecationReason });
    if ('args' in spec) label(field.args ?? [], spec.args);
  }
}

/** Half of a surrogate pair, which a JSON document can hold, is a syntax error in GraphQL. */
function wellFormed(text: string | undefined): string | undefined {
  return text?.replace(/\p{Cs}/gu, '\uFFFD');
}
