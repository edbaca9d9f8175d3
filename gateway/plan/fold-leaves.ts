import {
  type DocumentNode,
  type FieldDefinitionNode,
  type FieldNode,
  Kind,
  OperationTypeNode,
  print,
  type SelectionNode,
  type SelectionSetNode,
} from 'graphql';
import { addToGroup } from '../../core/add-to-group.js';
import { namedType } from '../../core/named-type.js';
import { type Federation, plannerFields } from '../compose/composition.js';
import { ROOT_TYPES } from '../compose/draft.js';
import { documentOf, fieldNode, nameNode, operationOf, responseKey, selectionSetOf } from '../operation/ast.js';
import type { DefinitionOf } from './supergraph-types.js';

const OUTLINE = 'Outline';
const LEAF_KINDS = [undefined, Kind.SCALAR_TYPE_DEFINITION, Kind.ENUM_TYPE_DEFINITION];

export interface Folded {
  /** What the planner is given. */
  outline: DocumentNode;
  /** Puts the operation's own name and leaves into a fetch of the outline's plan. */
  unfold(fetch: DocumentNode): DocumentNode;
}

interface FieldFacts {
  type: string;
  /** For a leaf: the first of its type's leaves that the planner would treat just like it. */
  proxy?: string;
}

/**
 * The leaves of an object that come from the same subgraphs, and that no join reads, all travel together. So one stands
 * for them while a query is planned, and queries that differ only in such leaves, or in their order, have one plan.
 */
export function createFolder(federation: Federation, definitionOf: DefinitionOf): (document: DocumentNode) => Folded {
  const joinFields = plannerFields(federation);
  const inaccessible = new Set(federation.inaccessible);
  const known = new Map<string, Map<string, FieldFacts> | undefined>();

  /** Equal for leaves that the planner cannot tell apart. Undefined for any field that is more than a plain leaf. */
  function homeOf(type: string, field: FieldDefinitionNode): string | undefined {
    const name = field.name.value;
    if (field.arguments?.length || joinFields.has(name) || inaccessible.has(`${type}.${name}`)) return undefined;
    if (!LEAF_KINDS.includes(definitionOf(namedType(field.type))?.kind)) return undefined;
    const graphs: string[] = [];
    for (const directive of field.directives ?? []) {
      if (directive.name.value !== 'join__field') continue;
      const [graph, ...others] = (directive.arguments ?? []).filter((argument) => argument.name.value !== 'type');
      if (graph?.name.value !== 'graph' || others.length > 0) return undefined;
      graphs.push(print(graph.value));
    }
    return graphs.join();
  }

  function readFields(type: string): Map<string, FieldFacts> | undefined {
    const node = definitionOf(type);
    if (node?.kind !== Kind.OBJECT_TYPE_DEFINITION) return undefined;
    const proxies = new Map<string | undefined, string>();
    const fields = new Map<string, FieldFacts>();
    for (const field of node.fields ?? []) {
      const home = ROOT_TYPES.includes(type) ? undefined : homeOf(type, field);
      if (home !== undefined && !proxies.has(home)) proxies.set(home, field.name.value);
      fields.set(field.name.value, { type: namedType(field.type), proxy: proxies.get(home) });
    }
    return fields;
  }

  function fieldsOf(type: string): Map<string, FieldFacts> | undefined {
    if (!known.has(type)) known.set(type, readFields(type));
    return known.get(type);
  }

  return (document) => {
    const operation = operationOf(document);
    const leaves = new Map<string, FieldNode[]>();

    function fold(selectionSet: SelectionSetNode, type: string): SelectionSetNode {
      const fields = fieldsOf(type);
      const nodes = selectionSet.selections.filter(isField);
      // Below a fragment or an abstract type, the planner compares and renames fields. Writes have an order.
      if (!fields || nodes.length < selectionSet.selections.length || type === 'Mutation') return selectionSet;
      const others: FieldNode[] = [];
      const byProxy = new Map<string, FieldNode[]>();
      for (const node of nodes.toSorted((a, b) => (responseKey(a) < responseKey(b) ? -1 : 1))) {
        const { proxy, type: inner = '' } = fields.get(node.name.value) ?? {};
        if (proxy && !node.directives?.length) addToGroup(byProxy, proxy, node);
        else others.push({ ...node, selectionSet: node.selectionSet && fold(node.selectionSet, inner) });
      }
      const proxies = [...byProxy.keys()].sort().map((proxy) => {
        // No field has such a name, since GraphQL reserves it.
        const alias = `__leaves${leaves.size}`;
        leaves.set(alias, byProxy.get(proxy) ?? []);
        return fieldNode(proxy, { alias: nameNode(alias) });
      });
      return selectionSetOf([...others, ...proxies]);
    }

    function unfoldAll({ selections }: SelectionSetNode): SelectionSetNode {
      return selectionSetOf(selections.flatMap(unfold));
    }

    function unfold(node: SelectionNode): SelectionNode | FieldNode[] {
      if (node.kind === Kind.FRAGMENT_SPREAD) return node;
      if (node.selectionSet) return { ...node, selectionSet: unfoldAll(node.selectionSet) };
      return leaves.get(responseKey(node as FieldNode)) ?? node;
    }

    function unfoldFetch(fetch: DocumentNode): DocumentNode {
      const node = operationOf(fetch);
      // The planner names each fetch after its operation, for the subgraph's logs.
      const name =
        operation.name && node.name && nameNode(operation.name.value + node.name.value.slice(OUTLINE.length));
      return documentOf({ ...node, name, selectionSet: unfoldAll(node.selectionSet) });
    }

    const isQuery = operation.operation === OperationTypeNode.QUERY;
    const selectionSet = isQuery ? fold(operation.selectionSet, 'Query') : operation.selectionSet;
    return { outline: documentOf({ ...operation, name: nameNode(OUTLINE), selectionSet }), unfold: unfoldFetch };
  };
}

function isField(node: SelectionNode): node is FieldNode {
  return node.kind === Kind.FIELD;
}
