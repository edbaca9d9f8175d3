import type { ASTNode, TypeInfo } from 'graphql';
import { QueryDocumentKeys } from 'graphql/language/ast.js';

const UNREAD = ['description', 'name', 'alias'];
const CHILDREN = new Map(
  Object.entries(QueryDocumentKeys).map(([kind, keys]) => [kind, keys.filter((key) => !UNREAD.includes(key))]),
);

export interface Walker {
  /** False leaves the node's children out. */
  enter(node: ASTNode): unknown;
  leave?(node: ASTNode): void;
}

/** Reads each node but names and descriptions, in the order of `visit`, which costs several times as much on a small operation: it can also edit. */
export function walk(node: ASTNode, walker: Walker): void {
  if (walker.enter(node) !== false) {
    for (const key of CHILDREN.get(node.kind) ?? []) {
      const child = node[key as keyof ASTNode] as unknown as ASTNode | ASTNode[] | undefined;
      if (Array.isArray(child)) for (const item of child) walk(item, walker);
      else if (child) walk(child, walker);
    }
  }
  walker.leave?.(node);
}

/** The same, with `typeInfo` standing at each node. */
export function walkWithTypes(root: ASTNode, typeInfo: TypeInfo, walker: Walker): void {
  walk(root, {
    enter(node) {
      typeInfo.enter(node);
      return walker.enter(node);
    },
    leave(node) {
      walker.leave?.(node);
      typeInfo.leave(node);
    },
  });
}
