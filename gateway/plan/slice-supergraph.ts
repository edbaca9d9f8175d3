import {
  type ConstDirectiveNode,
  type DefinitionNode,
  type DocumentNode,
  type GraphQLSchema,
  isAbstractType,
  Kind,
  visit,
} from 'graphql';
import { type Composition, plannerFields } from '../compose/composition.js';
import { isTypeLike, parseDefinitions, ROOT_TYPES, referencedTypes, type TypeLikeNode } from '../compose/draft.js';
import { walk } from '../operation/walk.js';
import type { DefinitionOf } from './supergraph-types.js';

// It keeps a type valid when none of its fields is used. Interfaces stay satisfied, since every type gets it.
const [FILLER] = parseDefinitions('type T { _weft: Boolean }').flatMap((node) =>
  node.kind === Kind.OBJECT_TYPE_DEFINITION ? (node.fields ?? []) : [],
);

/** The names of the fields and the types that some operations use. */
export interface Needs {
  fields: ReadonlySet<string>;
  types: ReadonlySet<string>;
}

export interface Slice {
  toDocument(): DocumentNode;
  /** With input fields and enum values. */
  fieldCount: number;
}

export type Slicer = (needs: Needs) => Slice;

export function needsOf(operation: DocumentNode): Needs {
  const fields = new Set<string>();
  const types = new Set<string>();
  walk(operation, {
    enter(node) {
      if (node.kind === Kind.FIELD) fields.add(node.name.value);
      if (node.kind === Kind.NAMED_TYPE) types.add(node.name.value);
    },
  });
  return { fields, types };
}

/**
 * Cuts a supergraph down to what some operations can touch. A planner for thousands of types takes many seconds and
 * hundreds of megabytes; one for a slice takes milliseconds, and plans them the same way.
 * Fields are kept by name across all types, which keeps interfaces and their implementations in step.
 */
export function createSlicer(
  { definitions, federation }: Composition,
  hierarchy: GraphQLSchema,
  definitionOf: DefinitionOf,
): Slicer {
  const head = definitions.filter(([name]) => !name).flatMap(([, sdl]) => parseDefinitions(sdl));
  const fieldSetFields = new Set(federation.fieldSetFields);
  const fieldSetNames = plannerFields(federation);
  const fieldSetTypes = new Map(Object.entries(federation.fieldSetTypes));
  const contextual = new Set(federation.contextual);
  const isInFieldSet = (type: string, field: string): boolean =>
    ROOT_TYPES.includes(type) ? fieldSetFields.has(`${type}.${field}`) : fieldSetNames.has(field);

  return ({ fields: used, types }) => {
    const reached = new Set([...ROOT_TYPES, ...head.filter(isTypeLike).flatMap(referencedTypes), ...types]);

    const kept: TypeLikeNode[] = [];
    for (const name of reached) {
      let node = definitionOf(name);
      if (!node) continue;
      if (node.kind === Kind.OBJECT_TYPE_DEFINITION || node.kind === Kind.INTERFACE_TYPE_DEFINITION) {
        const fields = (node.fields ?? []).filter(({ name: { value: field } }) => {
          // An operation that needs such a field is refused, and the planner would look for the type with its context.
          if (contextual.has(`${name}.${field}`)) return false;
          return used.has(field) || isInFieldSet(name, field);
        });
        node = { ...node, fields: FILLER ? [...fields, FILLER] : fields };
      }
      kept.push(node);
      const type = hierarchy.getType(name);
      const implementers = isAbstractType(type) ? hierarchy.getPossibleTypes(type).map((object) => object.name) : [];
      for (const next of [...referencedTypes(node), ...implementers, ...(fieldSetTypes.get(name) ?? [])])
        reached.add(next);
    }
    const fieldCount = kept.reduce((sum, node) => sum + sizeOf(node), 0);
    return { toDocument: () => withoutIdleSubgraphs([...head, ...kept]), fieldCount };
  };
}

function sizeOf(node: TypeLikeNode): number {
  if ('fields' in node) return node.fields?.length ?? 1;
  return 'values' in node ? (node.values?.length ?? 1) : 1;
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
