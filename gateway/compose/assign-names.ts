import { type DefinitionNode, Kind, type NameNode, type ObjectTypeDefinitionNode } from 'graphql';
import type { CompositionProblem, Renames, SourceInput } from './composition.js';
import { createDraft, type Draft, fieldNodesOf, isObjectNode, ROOT_TYPES } from './draft.js';
import { renameReferences } from './map-definition.js';
import type { TrimmedSource } from './trim-source.js';

const FEDERATION_OWN = /^(_Any|_Entity|_Service|_?FieldSet|(link|join|federation)__\w+)$/;
const MOST_NAMED_IN_A_NOTE = 12;

/** Who holds a name. Scalars pass through unread, so sources can share one; Federation subgraphs share by design. */
type Holder = 'scalar' | 'federation' | 'exclusive';

/** The names that root fields want, but for those that give way. */
export function firmRootNames(all: { source: SourceInput; trimmed: TrimmedSource }[]): Set<string> {
  const names = new Set<string>();
  for (const { source, trimmed } of all) {
    for (const [ownRoot, root] of trimmed.roots) {
      for (const { name } of fieldNodesOf(trimmed.draft, ownRoot))
        if (!source.givingWay?.includes(`${root}.${name.value}`))
          names.add(`${root}.${source.prefix ?? ''}${name.value}`);
    }
  }
  return names;
}

/** Gives out the graph's names to one source after another, so that a later source never renames an earlier one. */
export function createNamer(
  problems: CompositionProblem[],
  firmNames: ReadonlySet<string>,
): (source: SourceInput, trimmed: TrimmedSource) => { draft: Draft; renames: Renames } {
  const holders = new Map<string, Holder>(ROOT_TYPES.map((root) => [root, 'exclusive']));
  // When one Federation subgraph has to give way, the others must follow it, or they would no longer share the type.
  const federationNames = new Map<string, string>();

  return (source, { draft, roots }) => {
    const clashes: string[] = [];

    function claim(scope: string, wanted: string, holder: Holder, isOwn: (name: string) => boolean): string {
      const isFree = (name: string): boolean => {
        const other = holders.get(scope + name);
        return other ? other === holder && holder !== 'exclusive' : !FEDERATION_OWN.test(name);
      };
      let name = (holder === 'federation' && federationNames.get(scope + wanted)) || wanted;
      while (!isFree(name) || (name !== wanted && !holders.has(scope + name) && isOwn(name)))
        name = `${source.name.replaceAll('-', '_')}_${name}`;
      holders.set(scope + name, holder);
      if (holder === 'federation') federationNames.set(scope + wanted, name);
      if (name !== wanted) clashes.push(`${scope}${wanted} is ${scope}${name}`);
      return name;
    }

    const prefix = source.prefix ?? '';
    const holder: Holder = source.federated ? 'federation' : 'exclusive';
    const types = new Map(roots);
    for (const [name, [node]] of draft.types) {
      if (roots.has(name) || (source.federated && FEDERATION_OWN.test(name))) continue;
      const isScalar = node?.kind === Kind.SCALAR_TYPE_DEFINITION;
      types.set(
        name,
        claim('', isScalar ? name : prefix + name, isScalar ? 'scalar' : holder, (other) => draft.types.has(other)),
      );
    }
    const fields = new Map<string, string>();
    const renames: Renames = { types: {}, fields: {} };
    for (const [ownRoot, root] of roots) {
      const own = new Set(fieldNodesOf(draft, ownRoot).map(({ name }) => name.value));
      for (const field of own) {
        const givesWay = source.givingWay?.includes(`${root}.${field}`) && firmNames.has(`${root}.${prefix}${field}`);
        const wanted = givesWay ? `${source.name.replaceAll('-', '_')}_${prefix}${field}` : prefix + field;
        const name = claim(`${root}.`, wanted, holder, (other) => own.has(other));
        fields.set(`${root}.${field}`, name);
        if (name !== field) renames.fields[`${root}.${name}`] = field;
      }
    }
    for (const [own, name] of types) if (own !== name) renames.types[name] = own;

    if (clashes.length > 0) {
      const rest = clashes.length - MOST_NAMED_IN_A_NOTE;
      const list =
        clashes.slice(0, MOST_NAMED_IN_A_NOTE).join(', ') + (rest > 0 ? `, and ${rest} more (see --json)` : '');
      problems.push({
        severity: 'note',
        path: ['sources', source.name],
        message: `Names of ${source.name} were already taken, so they are renamed: ${list}.`,
      });
    }
    const isUnchanged = Object.keys(renames.types).length + Object.keys(renames.fields).length === 0;
    return {
      renames,
      draft: isUnchanged
        ? draft
        : createDraft(source, { definitions: draft.definitions.map((node) => rename(node, types, fields)) }),
    };
  };
}

function rename(definition: DefinitionNode, types: Map<string, string>, fields: Map<string, string>): DefinitionNode {
  const named = <Node extends { name: NameNode }>(node: Node, value: string | undefined): Node =>
    value && value !== node.name.value ? { ...node, name: { kind: Kind.NAME, value } } : node;
  let node = renameReferences(definition, types);
  if (node.kind === Kind.DIRECTIVE_DEFINITION || !('name' in node)) return node;
  const object = node as ObjectTypeDefinitionNode;
  const type = types.get(object.name.value);
  node = named(object, type);
  if (!isObjectNode(node) || !ROOT_TYPES.includes(type ?? '')) return node;
  return { ...node, fields: object.fields?.map((field) => named(field, fields.get(`${type}.${field.name.value}`))) };
}
