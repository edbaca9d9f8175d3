import { type DefinitionNode, isTypeDefinitionNode, Kind, type TypeDefinitionNode } from 'graphql';
import type { Link } from '../graph.js';
import { createDraft, type Draft, isTypeLike, ROOT_TYPES, reachableFrom, referencedTypes } from './draft.js';
import { directivesIn, type Parts } from './map-definition.js';

/** Types and root fields of one source that no join can touch. Composing them would only copy them, slowly. */
export interface Aside {
  source: string;
  /** A root type here has only those of its fields that are set aside. */
  types: TypeDefinitionNode[];
}

/**
 * Splits drafts, with their links attached, into what Apollo must compose and what can be added afterwards.
 * A subgraph is always composed whole, and so is a source that uses `@inaccessible` or extends its own types.
 */
export function setAside(drafts: Draft[], links: Link[]): { joined: Draft[]; asides: Aside[] } {
  const attached = new Map(drafts.map((draft) => [draft, attachedTo(draft)]));
  const touched = [...attached.values()].flat().filter(isTypeLike);
  const touchedNames = touched.flatMap((node) => [node.name.value, ...referencedTypes(node)]);
  const linkFields = new Set(links.map(({ field }) => field));
  const joined: Draft[] = [];
  const asides: Aside[] = [];

  for (const draft of drafts) {
    const own = [...draft.types.values()].flat();
    const added = attached.get(draft) ?? [];
    if (draft.federated || !own.every(isPlain)) {
      joined.push(draft);
      continue;
    }
    const isLinkField = (type: string, field: string): boolean => type === 'Query' && linkFields.has(field);
    const targets = own.flatMap((node) => rootPart(node, isLinkField) ?? []);
    const isJoined = added.length > 0 || targets.length > 0 || links.some(({ type }) => draft.types.has(type));
    const needed = reachableFrom(draft, isJoined ? [...touchedNames, ...targets.flatMap(referencedTypes)] : []);
    const kept = own.flatMap((node) => (needed.has(node.name.value) ? node : (rootPart(node, isLinkField) ?? [])));
    if (isJoined) joined.push(createDraft(draft, { definitions: [...kept, ...added] }));
    const rest = own.filter(({ name }) => !needed.has(name.value));
    const types = rest.flatMap((node) =>
      ROOT_TYPES.includes(node.name.value) ? (rootPart(node, (type, field) => !isLinkField(type, field)) ?? []) : node,
    );
    asides.push({ source: draft.name, types });
  }
  // Apollo refuses subgraphs that have no query between them.
  const isComposable = joined.length === 0 || joined.some(({ types }) => types.has('Query'));
  return isComposable ? { joined, asides } : { joined: drafts, asides: [] };
}

/** What `attachLinks` has added. */
function attachedTo({ definitions, types }: Draft): DefinitionNode[] {
  const own = new Set<DefinitionNode>([...types.values()].flat());
  return definitions.filter((node) => isTypeLike(node) && !own.has(node));
}

function isPlain(node: DefinitionNode): node is TypeDefinitionNode {
  const { fields, values, types } = node as Parts;
  // A schema whose flaws could not be dropped has such a type, and Apollo says what is wrong with it.
  const isEmpty = (fields ?? values ?? types)?.length === 0;
  return isTypeDefinitionNode(node) && !isEmpty && directivesIn(node).every(({ name }) => name.value === 'deprecated');
}

/** A root type with only some of its fields. Undefined for any other type, and when no field is left. */
function rootPart(
  node: TypeDefinitionNode,
  keeps: (type: string, field: string) => boolean,
): TypeDefinitionNode | undefined {
  if (node.kind !== Kind.OBJECT_TYPE_DEFINITION || !ROOT_TYPES.includes(node.name.value)) return undefined;
  const fields = node.fields?.filter(({ name }) => keeps(node.name.value, name.value)) ?? [];
  return fields.length > 0 ? { ...node, fields } : undefined;
}
