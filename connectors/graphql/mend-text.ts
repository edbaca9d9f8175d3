// Flaws that keep a schema from being read at all. Mending leaves an empty type, which is dropped like any other.
import { type DocumentNode, GraphQLError, parse } from 'graphql';
import { isJsonObject, type JsonObject } from '../../core/json.js';

const MOST_MENDED = 100;
const MEMBERS_BY_KIND: Record<string, string[]> = {
  OBJECT: ['fields', 'interfaces'],
  INTERFACE: ['fields', 'interfaces'],
  INPUT_OBJECT: ['inputFields'],
  ENUM: ['enumValues'],
  UNION: ['possibleTypes'],
  SCALAR: [],
};

/** Parses SDL in which an empty type may be written `type Empty {}`. Every line keeps its number. */
export function parseSdl(sdl: string): { sdl: string; document: DocumentNode } {
  let text = sdl;
  for (let mended = 0; ; mended++) {
    try {
      return { sdl: text, document: parse(text) };
    } catch (error) {
      const closing = error instanceof GraphQLError ? (error.positions?.[0] ?? -1) : -1;
      const opening = text.lastIndexOf('{', closing);
      const between = text.slice(opening + 1, closing);
      const isEmptyPair = text[closing] === '}' && opening >= 0 && between.replace(/#.*/g, '').trim() === '';
      if (!isEmptyPair || mended === MOST_MENDED) throw error;
      text = `${text.slice(0, opening)} ${between} ${text.slice(closing + 1)}`;
    }
  }
}

/** Gives an introspection's types the lists that they lack, and an empty type for each that is only referred to. */
export function completeIntrospection(types: JsonObject[]): JsonObject[] {
  const byName = new Map(types.filter(isJsonObject).map((type) => [type.name, type]));
  const pending: unknown[] = [...types];
  for (const node of pending) {
    if (typeof node !== 'object' || node === null) continue;
    const { kind, name } = node as JsonObject;
    if (typeof kind === 'string' && typeof name === 'string' && !byName.has(name)) byName.set(name, { kind, name });
    for (const child of Object.values(node)) if (typeof child === 'object') pending.push(child);
  }
  return [...byName.values()].map((type) => {
    const lists = (MEMBERS_BY_KIND[String(type.kind)] ?? []).map((key) => [key, type[key] ?? []]);
    return { ...type, ...Object.fromEntries(lists) };
  });
}
