import { type ASTNode, type ConstDirectiveNode, type DocumentNode, Kind, visit } from 'graphql';

export type ElementNode = ASTNode & {
  name: { value: string };
  description?: { value: string };
  directives?: readonly ConstDirectiveNode[];
};

/** Visits each type, member and argument with its coordinate, as in `Type.field.argument`. What `edit` gives replaces it. */
export function editElements(
  document: DocumentNode,
  edit: (coordinate: string, node: ElementNode) => ElementNode | undefined,
): DocumentNode {
  const path: string[] = [];
  const isElement = (node: ASTNode): node is ElementNode =>
    /(Type(Definition|Extension)|(Field|Value)Definition)$/.test(node.kind);
  return visit(document, {
    enter(node) {
      if (node.kind === Kind.DIRECTIVE_DEFINITION || node.kind === Kind.OPERATION_TYPE_DEFINITION) return false;
      if (isElement(node)) path.push(node.name.value);
      return undefined;
    },
    leave(node) {
      if (!isElement(node)) return undefined;
      const edited = edit(path.join('.'), node);
      path.pop();
      return edited;
    },
  });
}
