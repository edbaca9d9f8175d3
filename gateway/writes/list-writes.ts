import { type FieldNode, type GraphQLSchema, TypeInfo, visit, visitWithTypeInfo } from 'graphql';
import { compileEntries } from '../../core/compile-value.js';
import type { JsonObject } from '../../core/json.js';
import type { MutationPolicy } from '../access/mutation-policy.js';
import type { Graph } from '../graph.js';
import { responseKey } from '../operation/ast.js';
import type { Operation } from '../operation/compile-operation.js';
import { spreadFragments } from '../operation/spread-fragments.js';

export interface WritingField {
  /** `Type.field` */
  coordinate: string;
  sources: readonly string[];
  node: FieldNode;
}

/** A root field of a mutation, and the fields below it that may be writes of their own. */
export interface RootWrite extends WritingField {
  below: WritingField[];
}

export interface WriteSetting {
  graph: Graph;
  /** With the hidden fields. */
  schema: GraphQLSchema;
  mutations: MutationPolicy;
}

/** By response key, without what `@skip` and `@include` leave out. */
export function listWrites(
  operation: Operation,
  variables: JsonObject,
  { graph, schema, mutations }: WriteSetting,
): Map<string, RootWrite> {
  const roots = new Map<string, RootWrite>();
  const types = new TypeInfo(schema);
  const links = new Set(graph.links.map(({ type, name }) => `${type}.${name}`));
  const writes = (coordinate: string): boolean =>
    !links.has(coordinate) && mutations.mayWrite(coordinate, !mutations.isDestructive(coordinate));
  let open: { root: RootWrite; node: FieldNode } | undefined;

  function isSkipped({ directives = [] }: Pick<FieldNode, 'directives'>): boolean {
    return directives.some(({ name, arguments: args = [] }) => {
      const isSwitch = name.value === 'skip' || name.value === 'include';
      return isSwitch && compileEntries(args)(variables).if === (name.value === 'skip');
    });
  }

  function enter(node: FieldNode): false | undefined {
    if (node.name.value.startsWith('__') || isSkipped(node)) return false;
    const type = types.getParentType()?.name ?? '';
    const field = { coordinate: `${type}.${node.name.value}`, sources: graph.ownersOf(type, node.name.value), node };
    if (!open) {
      open = { root: roots.get(responseKey(node)) ?? { ...field, below: [] }, node };
      roots.set(responseKey(node), open.root);
    } else if (writes(field.coordinate)) {
      open.root.below.push(field);
    }
    return undefined;
  }

  function leave(node: FieldNode): void {
    if (open?.node === node) open = undefined;
  }

  const visitor = visitWithTypeInfo(types, {
    Field: { enter, leave },
    InlineFragment: (node) => (isSkipped(node) ? false : undefined),
  });
  visit(spreadFragments(operation.document), visitor);
  return roots;
}
