import { Kind, print } from 'graphql';
import { addToGroup } from '../../core/add-to-group.js';
import { editElements } from '../../core/edit-elements.js';
import { type Draft, federationName, isTypeLike } from './draft.js';

const GUARDS = ['inaccessible', 'authenticated', 'requiresScopes', 'policy'];

/**
 * Subgraphs share types, so what one of them drops may stay in the graph through another, and without the guard that
 * only the first one gave it. This names each such loss.
 */
export function findLostGuards(before: Draft[], after: Draft[]): string[] {
  const guardsBefore = guardsByElement(before);
  return [...guardsByElement(after)].flatMap(([coordinate, kept]) => {
    const lost = (guardsBefore.get(coordinate) ?? []).filter((guard) => !kept.includes(guard));
    return [...new Set(lost)].map((guard) => `${coordinate} would lose its ${guard}`);
  });
}

/** Every type, member and argument of the subgraphs, with its own guards and those of its type's interfaces. */
function guardsByElement(drafts: Draft[]): Map<string, string[]> {
  const own = new Map<string, string[]>();
  const interfaces = new Map<string, string[]>();
  for (const draft of drafts.filter(({ federated }) => federated)) {
    const guardsByOwnName = new Map(GUARDS.map((guard) => [federationName(draft, guard), guard]));
    editElements({ kind: Kind.DOCUMENT, definitions: draft.definitions }, (coordinate, { directives = [] }) => {
      const guards = directives.flatMap((directive) => {
        const value = guardsByOwnName.get(directive.name.value);
        return value ? print({ ...directive, name: { kind: Kind.NAME, value } }) : [];
      });
      own.set(coordinate, [...(own.get(coordinate) ?? []), ...guards]);
      return undefined;
    });
    for (const node of draft.definitions.filter(isTypeLike)) {
      const claimed = 'interfaces' in node ? (node.interfaces ?? []) : [];
      for (const { name } of claimed) addToGroup(interfaces, node.name.value, name.value);
    }
  }

  function inherited(coordinate: string): string[] {
    const [type = ''] = coordinate.split('.');
    const guards = (interfaces.get(type) ?? []).flatMap((name) => own.get(name + coordinate.slice(type.length)) ?? []);
    // Hiding an interface hides none of its types.
    return guards.filter((guard) => guard !== '@inaccessible');
  }
  return new Map([...own].map(([coordinate, guards]) => [coordinate, [...guards, ...inherited(coordinate)]]));
}
