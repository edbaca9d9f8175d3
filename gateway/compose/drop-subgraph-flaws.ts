// A subgraph must keep its extensions and directives as they are written. So flaws are sought in a plain copy, with one
// definition for each type, and what the copy loses is then taken out of the subgraph. The two share their name nodes.
import {
  type DefinitionNode,
  type DirectiveDefinitionNode,
  type DocumentNode,
  Kind,
  type NameNode,
  visit,
} from 'graphql';
import { dropFlaws } from '../../core/drop-flaws.js';
import { passableDirective } from '../../core/executable-directives.js';
import {
  type Draft,
  isTypeLike,
  linkedFeatures,
  parseDefinitions,
  referencedTypes,
  type TypeLikeNode,
} from './draft.js';

const MEMBER_LISTS = ['fields', 'values', 'interfaces', 'types'] as const;
// Composition defines these where a subgraph does not.
const SUPPLIED_TYPE = /^_(Any|Entity|FieldSet|Service)$|^\w+__/;

type Warn = (message: string) => void;
type Members = Partial<Record<(typeof MEMBER_LISTS)[number], readonly { name: NameNode }[]>>;

/** Takes out each part of a subgraph that GraphQL forbids, and then whatever cannot do without that part. */
export function dropSubgraphFlaws(draft: Draft, warn: Warn): DocumentNode {
  // This union may list a type that goes, and composition makes it anew.
  const definitions = draft.definitions.filter((node) => !isTypeLike(node) || node.name.value !== '_Entity');
  const types = [...draft.types].filter(([name]) => name !== '_Entity').map(([, nodes]) => fold(nodes, warn));
  const plain = [...types, ...definitions.filter(isForCallers), ...suppliedTypes(draft)];
  const sound = dropFlaws({ kind: Kind.DOCUMENT, definitions: plain }, warn);
  return { kind: Kind.DOCUMENT, definitions: keepOnly(sound, definitions) };
}

function isForCallers(node: DefinitionNode): node is DirectiveDefinitionNode {
  return node.kind === Kind.DIRECTIVE_DEFINITION && passableDirective(node) !== undefined;
}

function fold(nodes: TypeLikeNode[], warn: Warn): DefinitionNode {
  const first = nodes[0] as TypeLikeNode;
  const lists = MEMBER_LISTS.filter((list) => list in first).map((list) => {
    const members = new Map<string, unknown>();
    for (const member of nodes.flatMap((node) => (node as Members)[list] ?? [])) {
      const what = `${first.name.value}.${member.name.value}`;
      if (members.has(what)) warn(`A second ${what} is left out: it is defined twice.`);
      else if (member.name.value.startsWith('__')) warn(`${what} is left out: its name is reserved.`);
      else members.set(what, member);
    }
    return [list, [...members.values()]];
  });
  return { ...first, ...Object.fromEntries(lists), kind: first.kind.replace('Extension', 'Definition') };
}

function suppliedTypes(draft: Draft): DefinitionNode[] {
  const imported = linkedFeatures(draft).flatMap(({ imports }) => imports.map(({ name, as }) => as ?? name));
  const referenced = new Set(draft.definitions.filter(isTypeLike).flatMap(referencedTypes));
  return [...referenced]
    .filter((name) => name === '_Entity' || !draft.types.has(name))
    .filter((name) => SUPPLIED_TYPE.test(name) || imported.includes(name))
    .flatMap((name) => parseDefinitions(`scalar ${name}`));
}

function keepOnly(sound: DocumentNode, definitions: DefinitionNode[]): DefinitionNode[] {
  const types = new Set(sound.definitions.filter(isTypeLike).map(({ name }) => name.value));
  const names = new Set<NameNode>();
  visit(sound, { Name: (name) => void names.add(name) });
  const unlessLost = ({ name }: { name: NameNode }): null | undefined => (names.has(name) ? undefined : null);
  return definitions.flatMap((node) => {
    if (!isTypeLike(node) && !isForCallers(node)) return node;
    const stays = isTypeLike(node) ? types.has(node.name.value) : names.has(node.name);
    if (!stays) return [];
    return visit(node, {
      FieldDefinition: unlessLost,
      InputValueDefinition: unlessLost,
      EnumValueDefinition: unlessLost,
      NamedType: unlessLost,
    });
  });
}
