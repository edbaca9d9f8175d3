import { type OperationDefinitionNode, type Token, TokenKind, type VariableDefinitionNode } from 'graphql';

/** A definition's description, or else the `#` comments right above it. A variable's may also end its line. */
export function leadingText(node: OperationDefinitionNode | VariableDefinitionNode): string | undefined {
  if (node.description) return node.description.value;
  const lines: string[] = [];
  let token: Token | null | undefined = node.loc?.startToken.prev;
  // A comment that shares its line with earlier code belongs to that code, and a blank line ends a block of comments.
  for (; token?.kind === TokenKind.COMMENT && token.prev?.line !== token.line; token = token.prev) {
    if (lines.length > 0 && token.line + 1 !== token.next?.line) break;
    if (!/^\s*import\s+["']/.test(token.value)) lines.unshift(token.value.trim());
  }
  const end = node.loc?.endToken;
  const trailing =
    'variable' in node && end?.next?.kind === TokenKind.COMMENT && end.next.line === end.line ? end.next.value : '';
  return (lines.join('\n') || trailing).trim() || undefined;
}
