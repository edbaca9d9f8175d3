import {
  type ConstDirectiveNode,
  type DefinitionNode,
  type DocumentNode,
  type GraphQLSchema,
  isAbstractType,
  Kind,
  visit,
} from 'graphql';
import type { Composition } from '../compose/composition.js';
import { isTypeLike, parseDefinitions, ROOT_TYPES, referencedTypes, type TypeLikeNode } from '../compose/draft.js';

// It keeps a type valid when none of its fields is used. Interfaces stay satisfied, since every type gets it.
const [FILLER] = parseDefinitions('type T { _weft: Boolean }').flatMap((node) =>
  node.kind === Kind.OBJECT_TYPE_DEFINITION ? (node.fields ?? []) : [],
);

/**
 * Cuts a supergraph down to what one operation can touch. A planner for thousands of types takes many seconds and
 * hundreds of megabytes; one for a slice takes milliseconds, and plans the operation the same way.
 * Fields are kept by name across all types, which keeps interfaces and their implementations in step.
 */
export function createSlicer(
  { definitions }: Composition,
  schema: GraphQLSchema,
): (operation: DocumentNode) => DocumentNode {
  const texts = new Map(definitions);
  const parsed = new Map<string, TypeLikeNode | undefined>();
  const head = definitions.filter(([name]) => !name).flatMap(([, sdl]) => parseDefinitions(sdl));
  const keys = new Set(
    definitions.flatMap(([, sdl]) =>
      [...sdl.matchAll(/\b(?:key|requires|provides|selection): "([^"]*)"/g)].flatMap(
        ([, set]) => set?.split(/\W+/) ?? [],
      ),
    ),
  );

  function definitionOf(name: string): TypeLikeNode | undefined {
    const sdl = texts.get(name);
    if (sdl && !parsed.has(name)) parsed.set(name, parseDefinitions(sdl).find(isTypeLike));
    return parsed.get(name);
  }

  return (operation) => {
    const used = new Set<string>();
    visit(operation, { Name: ({ value }) => void used.add(value) });
    const reached = new Set([...ROOT_TYPES, ...head.filter(isTypeLike).flatMap(referencedTypes)]);
    visit(operation, { NamedType: ({ name }) => void reached.add(name.value) });

    const kept: TypeLikeNode[] = [];
    for (const name of reached) {
      let node = definitionOf(name);
      if (!node) continue;
      if (node.kind === Kind.OBJECT_TYPE_DEFINITION || node.kind === Kind.INTERFACE_TYPE_DEFINITION) {
        const fields = (node.fields ?? []).filter(
          (field) => used.has(field.name.value) || (keys.has(field.name.value) && !ROOT_TYPES.includes(name)),
        );
        node = { ...node, fields: FILLER ? [...fields, FILLER] : fields };
      }
      kept.push(node);
      const type = schema.getType(name);
      const implementers = isAbstractType(type) ? schema.getPossibleTypes(type).map((object) => object.name) : [];
      for (const next of [...referencedTypes(node), ...implementers]) reached.add(next);
    }
    return withoutIdleSubgraphs([...head, ...kept]);
  };
}

/** Each subgraph costs the planner a schema of its own, so those that resolve nothing here are dropped. */
function withoutIdleSubgraphs(definitions: DefinitionNode[]): DocumentNode {
  const graphOf = (directive: ConstDirectiveNode): string[] =>
    (directive.arguments ?? []).flatMap(({ name, value }) =>
      name.value === 'graph' && value.kind === Kind.ENUM ? [value.value] : [],
    );
  const busy = new Set(
    definitions.flatMap((node) => {
      if (node.kind !== Kind.OBJECT_TYPE_DEFINITION && node.kind !== Kind.INTERFACE_TYPE_DEFINITION) return [];
      const isShared = ROOT_TYPES.includes(node.name.value) && (node.directives?.length ?? 0) > 1;
      const owners: readonly { directives?: readonly ConstDirectiveNode[] }[] = isShared ? (node.fields ?? []) : [node];
      return owners.flatMap(({ directives = [] }) => directives.flatMap(graphOf));
    }),
  );
  return visit({ kind: Kind.DOCUMENT, definitions } as DocumentNode, {
    Directive: (node) => (graphOf(node as ConstDirectiveNode).some((graph) => !busy.has(graph)) ? null : false),
    EnumValueDefinition: (node) =>
      node.directives?.some(({ name }) => name.value === 'join__graph') && !busy.has(node.name.value)
        ? null
        : undefined,
  });
}
