import { type OperationDefinitionNode, parse, type SelectionSetNode } from 'graphql';

/** Subgraphs write a field set with or without its outer braces. */
export function parseFieldSet(fieldSet: string): SelectionSetNode {
  const text = fieldSet.trimStart().startsWith('{') ? fieldSet : `{${fieldSet}\n}`;
  return (parse(text, { noLocation: true }).definitions[0] as OperationDefinitionNode).selectionSet;
}
