import { type DirectiveNode, type DocumentNode, getOperationAST, Kind, type SelectionSetNode } from 'graphql';
import type { LabelledValue } from './approval.js';
import { compileEntries } from './compile-value.js';
import type { JsonObject } from './json.js';

/**
 * All that an operation without named fragments sends: the arguments of each field and directive, by the path of field
 * names, and then the selection. Its aliases and variable names are left out.
 */
export function describeOperation(
  document: DocumentNode,
  variables: JsonObject,
  { withRoots }: { withRoots: boolean },
): LabelledValue[] {
  const values: LabelledValue[] = [];

  function addDirectives(directives: readonly DirectiveNode[] | undefined, path: string[]): void {
    for (const { name, arguments: given = [] } of directives ?? []) {
      values.push([`${path.join('.')} @${name.value}`.trim(), compileEntries(given)(variables)]);
    }
  }

  function outline({ selections }: SelectionSetNode, path: string[]): string[] {
    return selections.flatMap((node) => {
      if (node.kind === Kind.FRAGMENT_SPREAD) return [];
      if (node.kind === Kind.INLINE_FRAGMENT) {
        addDirectives(node.directives, path);
        return outline(node.selectionSet, path);
      }
      const name = node.name.value;
      if (name === '__typename') return [];
      const given = node.arguments ?? [];
      const isShown = path.length === 0 ? withRoots : given.length > 0;
      if (isShown) values.push([[...path, name].join('.'), compileEntries(given)(variables)]);
      addDirectives(node.directives, [...path, name]);
      const inner = node.selectionSet ? outline(node.selectionSet, [...path, name]) : [];
      return inner.length > 0 ? `${name} { ${inner.join(' ')} }` : name;
    });
  }

  const operation = getOperationAST(document);
  if (!operation) return [];
  addDirectives(operation.directives, []);
  const selection = outline(operation.selectionSet, []).join(' ');
  return [...values, ['selecting', selection]];
}
