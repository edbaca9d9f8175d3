import { type GraphQLSchema, OperationTypeNode, printSchema } from 'graphql';

/** SDL that always names its roots. Without that, an ordinary type called `Subscription` would be read back as one. */
export function printWithRoots(schema: GraphQLSchema): string {
  const sdl = printSchema(schema);
  const roots = Object.values(OperationTypeNode).flatMap((kind) => {
    const root = schema.getRootType(kind);
    return root ? [`${kind}: ${root.name}`] : [];
  });
  return roots.length === 0 || /^schema \{$/m.test(sdl) ? sdl : `${sdl}\n\nschema { ${roots.join(' ')} }`;
}
