import { type FieldNode, type FragmentDefinitionNode, Kind, type SelectionNode } from 'graphql';

/** What a selection needs of its document. */
export interface Scope {
  fragments: ReadonlyMap<string, FragmentDefinitionNode>;
  /** The variables of `@skip` and `@include` that are true. */
  truths: ReadonlySet<string>;
}

/** The fields that apply to an object, by their key in the result. `fits` judges a type condition. */
export function collectFields(
  selections: readonly SelectionNode[],
  scope: Scope,
  fits: (typeName: string) => boolean,
): Map<string, [FieldNode, ...FieldNode[]]> {
  const fields = new Map<string, [FieldNode, ...FieldNode[]]>();
  const seen = new Set<object>();
  function collect(selection: SelectionNode): void {
    if (!isIncluded(selection, scope)) return;
    const node = selection.kind === Kind.FRAGMENT_SPREAD ? scope.fragments.get(selection.name.value) : selection;
    if (!node || seen.has(node)) return;
    seen.add(node);
    if (node.kind === Kind.FIELD) {
      const key = (node.alias ?? node.name).value;
      if (!fields.get(key)?.push(node)) fields.set(key, [node]);
    } else if (!node.typeCondition || fits(node.typeCondition.name.value)) {
      node.selectionSet.selections.forEach(collect);
    }
  }
  selections.forEach(collect);
  return fields;
}

export function subselections(nodes: FieldNode[]): SelectionNode[] {
  return nodes.flatMap((node) => node.selectionSet?.selections ?? []);
}

function isIncluded({ directives = [] }: SelectionNode, { truths }: Scope): boolean {
  return directives.every(({ name, arguments: args }) => {
    if (name.value !== 'skip' && name.value !== 'include') return true;
    const value = args?.[0]?.value;
    const isTrue =
      value?.kind === Kind.VARIABLE ? truths.has(value.name.value) : value?.kind === Kind.BOOLEAN && value.value;
    return isTrue === (name.value === 'include');
  });
}
