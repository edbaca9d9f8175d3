import { type DocumentNode, getOperationAST } from 'graphql';
import { compileEntries } from '../../core/compile-value.js';
import type { JsonObject } from '../../core/json.js';
import { ErrorList, resultOf } from '../../core/result.js';
import type { RunOperation } from '../source.js';
import { collectFields } from './collect-fields.js';
import type { RunField, SelectedRoot } from './compile-field.js';
import type { Reading } from './compile-reader.js';

/** The root fields that make requests, each with its arguments. */
export function rootCalls(document: DocumentNode, variables: JsonObject): { field: string; args: JsonObject }[] {
  return selectedRoots(document)
    .filter(({ nodes }) => nodes[0].name.value !== '__typename')
    .map(({ root, nodes: [node] }) => ({
      field: `${root}.${node.name.value}`,
      args: compileEntries(node.arguments ?? [])(variables),
    }));
}

function selectedRoots(document: DocumentNode): SelectedRoot[] {
  const operation = getOperationAST(document);
  const root = operation?.operation === 'mutation' ? 'Mutation' : 'Query';
  const groups = collectFields(operation?.selectionSet.selections ?? [], () => true);
  return [...groups].map(([key, nodes]) => ({ root, key, nodes }));
}

/** One request for each root field: side by side in a query, and one after another in a mutation. */
export function compileRequests(
  document: DocumentNode,
  compileField: (selected: SelectedRoot) => RunField,
): RunOperation {
  const roots = selectedRoots(document);
  const fields = roots.map((selected): { key: string; run: RunField } => ({
    key: selected.key,
    run: selected.nodes[0].name.value === '__typename' ? () => selected.root : compileField(selected),
  }));
  const inSeries = roots[0]?.root === 'Mutation' || fields.length === 1;

  return async (variables, context) => {
    const data: JsonObject = {};
    const reading: Reading = { context, errors: new ErrorList(), responses: [] };
    if (inSeries) {
      for (const { key, run } of fields) data[key] = await run(variables, reading);
    } else {
      const values = await Promise.all(fields.map(({ run }) => run(variables, reading)));
      for (const [index, { key }] of fields.entries()) data[key] = values[index];
    }
    return resultOf(data, reading.errors.toArray(), reading);
  };
}
