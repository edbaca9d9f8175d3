// The constructor of GraphQLSchema walks every field in one go, which on a large graph holds up calls for a tenth of a
// second. This fills the same private members in steps. `graphql` is pinned to its minor, and a test holds the two equal.
import {
  type GraphQLInterfaceType,
  type GraphQLNamedType,
  type GraphQLObjectType,
  GraphQLSchema,
  type GraphQLSchemaConfig,
  getNamedType,
  isInputObjectType,
  isInterfaceType,
  isObjectType,
  isUnionType,
} from 'graphql';
import type { Steps } from './steps.js';

const TYPES_IN_A_STEP = 2000;

type Implementations = Record<string, { objects: GraphQLObjectType[]; interfaces: GraphQLInterfaceType[] }>;

/** `new GraphQLSchema(config)`, for types whose names are distinct, and that include the roots. */
export function* assembleSchema({
  types,
  query,
  mutation,
  subscription,
  ...rest
}: GraphQLSchemaConfig): Steps<GraphQLSchema> {
  const schema = new GraphQLSchema(rest);
  const listed = new Set(types);
  const typeMap: Record<string, GraphQLNamedType> = Object.create(null);
  const implementations: Implementations = Object.create(null);

  /** A type that is not listed follows the first that refers to it. */
  function add(type: GraphQLNamedType): void {
    if (typeMap[type.name]) return;
    typeMap[type.name] = type;
    if (isObjectType(type) || isInterfaceType(type)) {
      for (const { name } of type.getInterfaces()) {
        implementations[name] ??= { objects: [], interfaces: [] };
        if (isObjectType(type)) implementations[name].objects.push(type);
        else implementations[name].interfaces.push(type);
      }
    }
    for (const other of referencesOf(type)) if (!listed.has(other)) add(other);
  }

  for (const [index, type] of [...listed, ...Object.values(schema.getTypeMap())].entries()) {
    if (index % TYPES_IN_A_STEP === 0) yield;
    add(type);
  }
  return Object.assign(schema, {
    _queryType: query,
    _mutationType: mutation,
    _subscriptionType: subscription,
    _typeMap: typeMap,
    _implementationsMap: implementations,
  });
}

function referencesOf(type: GraphQLNamedType): readonly GraphQLNamedType[] {
  if (isUnionType(type)) return type.getTypes();
  if (isInputObjectType(type)) return Object.values(type.getFields()).map((field) => getNamedType(field.type));
  if (!isObjectType(type) && !isInterfaceType(type)) return [];
  const references: GraphQLNamedType[] = [...type.getInterfaces()];
  for (const field of Object.values(type.getFields())) {
    references.push(getNamedType(field.type));
    for (const argument of field.args) references.push(getNamedType(argument.type));
  }
  return references;
}
