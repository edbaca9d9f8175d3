import type { Composition } from '../compose/composition.js';
import { isTypeLike, parseDefinitions, type TypeLikeNode } from '../compose/draft.js';

export type DefinitionOf = (type: string) => TypeLikeNode | undefined;

/** The supergraph's definition of each type, parsed when it is first asked for. */
export function readTypes({ definitions }: Composition): DefinitionOf {
  const texts = new Map(definitions);
  const parsed = new Map<string, TypeLikeNode | undefined>();
  return (name) => {
    const sdl = texts.get(name);
    if (sdl && !parsed.has(name)) parsed.set(name, parseDefinitions(sdl).find(isTypeLike));
    return parsed.get(name);
  };
}
