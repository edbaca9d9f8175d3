import {
  GraphQLBoolean,
  type GraphQLCompositeType,
  type GraphQLFieldConfigMap,
  GraphQLInterfaceType,
  GraphQLList,
  type GraphQLNamedType,
  GraphQLNonNull,
  GraphQLObjectType,
  type GraphQLOutputType,
  GraphQLSchema,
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

type IsHidden = (type: string, field: string) => boolean;

/** The schema without some fields, and without every type that is left empty or can no longer be reached. */
export function filterSchema(schema: GraphQLSchema, isHidden: IsHidden): GraphQLSchema {
  const empty = findEmptyTypes(schema, isHidden);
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
    if (!copies.has(type)) copies.set(type, copyComposite(type));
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
  for (const copy of copies.values()) {
    const members = isUnionType(copy)
      ? copy.getTypes()
      : Object.values(copy.getFields()).map((field) => getNamedType(field.type));
    for (const { name } of members) {
      const original = schema.getType(name);
      // An object that no field returns is still reached through an interface that one does.
      if (isInterfaceType(original) && !returned.has(name))
        schema.getPossibleTypes(original).filter(isKept).forEach(copyOf);
      returned.add(name);
    }
  }
  const types = [...copies.values()];
  return new GraphQLSchema({
    query,
    mutation,
    subscription,
    types,
    directives: schema.getDirectives(),
    assumeValid: true,
  });
}

function findEmptyTypes(schema: GraphQLSchema, isHidden: IsHidden): Set<GraphQLNamedType> {
  const empty = new Set<GraphQLNamedType>();
  const hasContent = (type: GraphQLNamedType): boolean => {
    if (isUnionType(type)) return type.getTypes().some((member) => !empty.has(member));
    if (!isObjectType(type) && !isInterfaceType(type)) return true;
    return Object.values(type.getFields()).some(
      (field) => !isHidden(type.name, field.name) && !empty.has(getNamedType(field.type)),
    );
  };
  const types = Object.values(schema.getTypeMap()).filter((type) => !isIntrospectionType(type));
  for (let before = -1; before !== empty.size; ) {
    before = empty.size;
    for (const type of types) if (!empty.has(type) && !hasContent(type)) empty.add(type);
  }
  return empty;
}
