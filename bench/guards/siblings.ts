import { type ASTVisitor, type GraphQLSchema, Kind, parse, print, validate, visit } from 'graphql';
import { ARGUMENT_VALUES, type Generated } from './generate.js';

// Each comes from the same source as the one that it replaces.
const OTHER_LEAVES = new Map(Object.entries({ name: 'mood', mood: 'mode', title: 'stock', count: 'sku', note: 'id' }));

const OTHER_LITERALS: ASTVisitor = {
  Argument: {
    leave(node) {
      const values = ARGUMENT_VALUES[node.name.value];
      if (!values || node.value.kind !== Kind.STRING) return undefined;
      const value = values[(values.indexOf(node.value.value) + 1) % values.length];
      return { ...node, value: { ...node.value, value } };
    },
  },
};

const OTHER_ALIASES: ASTVisitor = {
  Field: { leave: (node) => node.alias && { ...node, alias: { ...node.alias, value: `${node.alias.value}2` } } },
};

const OTHER_LEAVES_AND_ORDER: ASTVisitor = {
  Field: {
    leave: (node) => ({ ...node, name: { ...node.name, value: OTHER_LEAVES.get(node.name.value) ?? node.name.value } }),
  },
  SelectionSet: { leave: (node) => ({ ...node, selections: node.selections.toReversed() }) },
};

/** Valid operations for which weft reuses what it has made for this one. All are spaced differently too. */
export function siblingsOf({ query, variables }: Generated, schema: GraphQLSchema): Generated[] {
  const original = parse(query);
  const texts = [OTHER_LITERALS, OTHER_ALIASES, OTHER_LEAVES_AND_ORDER]
    .map((change) => visit(original, change))
    .filter((document) => validate(schema, document).length === 0)
    .map(print);
  return [...new Set(texts)].map((text) => ({ query: text, variables }));
}
