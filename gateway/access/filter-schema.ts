import {
  GraphQLBoolean,
  type GraphQLCompositeType,
  type GraphQLField,
  type GraphQLFieldConfigMap,
  GraphQLInterfaceType,
  GraphQLList,
  type GraphQLNamedType,
  GraphQLNonNull,
  GraphQLObjectType,
  type GraphQLOutputType,
  type GraphQLSchema,
  GraphQLUnionType,
  getNamedType,
  isCompositeType,
  isInterfaceType,
  isIntrospectionType,
  isListType,
  isNonNullType,
  isObjectType,
  isUnionType,
} from 'graphql';
import { assembleSchema } from '../../core/assemble-schema.js';
import { atOnce, inTurns, type Steps } from '../../core/steps.js';

const TYPES_IN_A_STEP = 2000;

type IsHidden = (type: string, field: string) => boolean;

/** The schema without some fields, and without every type that is left empty or can no longer be reached. */
export function filterSchema(schema: GraphQLSchema, isHidden: IsHidden): GraphQLSchema {
  return atOnce(filtering(schema, isHidden));
}

/** The same, with calls served in between. */
export function filterSchemaInTurns(schema: GraphQLSchema, isHidden: IsHidden): Promise<GraphQLSchema> {
  return inTurns(filtering(schema, isHidden));
}

function* filtering(schema: GraphQLSchema, isHidden: IsHidden): Steps<GraphQLSchema> {
  const empty = yield* findEmptyTypes(schema, isHidden);
  const changed = yield* findChangedTypes(schema, isHidden, empty);
  const copies = new Map<GraphQLNamedType, GraphQLCompositeType>();
  const isKept = (type: GraphQLNamedType): boolean => !empty.has(type);

  function fieldsOf(
    name: string,
    fields: GraphQLFieldConfigMap<unknown, unknown>,
  ): GraphQLFieldConfigMap<unknown, unknown> {
    const kept = Object.entries(fields).filter(
      ([field, { type }]) => !isHidden(name, field) && isKept(getNamedType(type)),
    );
    if (kept.length === 0)
      return { _empty: { type: GraphQLBoolean, description: 'There is nothing that you may read.' } };
    return Object.fromEntries(kept.map(([field, config]) => [field, { ...config, type: copyOf(config.type) }]));
  }

  function copyOf<Type extends GraphQLOutputType>(type: Type): Type {
    if (isNonNullType(type)) return new GraphQLNonNull(copyOf(type.ofType)) as Type;
    if (isListType(type)) return new GraphQLList(copyOf(type.ofType)) as Type;
    if (!isCompositeType(type)) return type;
    if (!copies.has(type)) copies.set(type, changed.has(type) ? copyComposite(type) : type);
    return copies.get(type) as Type;
  }

  function copyComposite(type: GraphQLCompositeType): GraphQLCompositeType {
    if (isUnionType(type))
      return new GraphQLUnionType({ ...type.toConfig(), types: () => type.getTypes().filter(isKept).map(copyOf) });
    const { name, description } = type;
    const config = {
      name,
      description,
      fields: () => fieldsOf(name, type.toConfig().fields),
      interfaces: () => type.getInterfaces().filter(isKept).map(copyOf),
    };
    return isInterfaceType(type) ? new GraphQLInterfaceType(config) : new GraphQLObjectType(config);
  }

  const rootOf = (type: GraphQLObjectType | null | undefined) => (type && isKept(type) ? copyOf(type) : undefined);
  const query = copyOf(schema.getQueryType() as GraphQLObjectType);
  const mutation = rootOf(schema.getMutationType());
  const subscription = rootOf(schema.getSubscriptionType());
  // Asking a copy for its members copies them, so this loop grows to all that can be reached.
  const returned = new Set<string>();
  let visited = 0;
  for (const copy of copies.values()) {
    if (visited % TYPES_IN_A_STEP === 0) yield;
    visited++;
    const members = isUnionType(copy)
      ? copy.getTypes()
      : Object.values(copy.getFields()).map((field) => getNamedType(field.type));
    for (const { name } of members) {
      if (returned.has(name)) continue;
      const original = schema.getType(name);
      if (isCompositeType(original)) copyOf(original);
      // An object that no field returns is still reached through an interface that one does.
      if (isInterfaceType(original)) schema.getPossibleTypes(original).filter(isKept).forEach(copyOf);
      returned.add(name);
    }
  }
  const types = [...copies.values()];
  return yield* assembleSchema({
    query,
    mutation,
    subscription,
    types,
    directives: schema.getDirectives(),
    assumeValid: true,
  });
}

function findEmptyTypes(schema: GraphQLSchema, isHidden: IsHidden): Steps<Set<GraphQLNamedType>> {
  const empty = new Set<GraphQLNamedType>();
  const hasContent = (type: GraphQLNamedType): boolean => {
    if (isUnionType(type)) return type.getTypes().some((member) => !empty.has(member));
    if (!isObjectType(type) && !isInterfaceType(type)) return true;
    return Object.values(type.getFields()).some(
      (field) => !isHidden(type.name, field.name) && !empty.has(getNamedType(field.type)),
    );
  };
  return growUntilStable(empty, schema, (type) => !hasContent(type));
}

/** The types that lose something, and all that lead to one. The others are shared with the original, not copied. */
function findChangedTypes(
  schema: GraphQLSchema,
  isHidden: IsHidden,
  empty: Set<GraphQLNamedType>,
): Steps<Set<GraphQLNamedType>> {
  const changed = new Set(empty);
  const differs = (type: GraphQLNamedType): boolean => {
    if (isUnionType(type)) return type.getTypes().some((member) => changed.has(member));
    if (!isObjectType(type) && !isInterfaceType(type)) return false;
    const isFieldChanged = (field: GraphQLField<unknown, unknown>): boolean =>
      isHidden(type.name, field.name) || changed.has(getNamedType(field.type));
    return (
      type.getInterfaces().some((parent) => changed.has(parent)) || Object.values(type.getFields()).some(isFieldChanged)
    );
  };
  return growUntilStable(changed, schema, differs);
}

function* growUntilStable(
  found: Set<GraphQLNamedType>,
  schema: GraphQLSchema,
  belongs: (type: GraphQLNamedType) => boolean,
): Steps<Set<GraphQLNamedType>> {
  const types = Object.values(schema.getTypeMap()).filter((type) => !isIntrospectionType(type));
  for (let before = -1; before !== found.size; ) {
    before = found.size;
    for (const [index, type] of types.entries()) {
      if (index % TYPES_IN_A_STEP === 0) yield;
      if (!found.has(type) && belongs(type)) found.add(type);
    }
  }
  return found;
}
