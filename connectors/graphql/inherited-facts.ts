import { type DocumentNode, Kind } from 'graphql';
import type { Facts } from '../../core/facts.js';

/**
 * A type that does not fit its interface loses its claim to it. What guards the interface's fields must still guard the
 * type's, so each of those is said to stand for the interface's.
 */
export function withInheritedFacts(facts: Record<string, Facts>, { definitions }: DocumentNode): Record<string, Facts> {
  const all = { ...facts };
  const claimed = new Map<string, string[]>();
  const objects = definitions.filter(
    (node) => node.kind === Kind.OBJECT_TYPE_DEFINITION || node.kind === Kind.OBJECT_TYPE_EXTENSION,
  );
  for (const { name, interfaces = [] } of objects)
    claimed.set(name.value, [...(claimed.get(name.value) ?? []), ...interfaces.map((each) => each.name.value)]);
  for (const { name, fields = [] } of objects) {
    const interfaces = claimed.get(name.value) ?? [];
    for (const field of interfaces.length > 0 ? fields : []) {
      const coordinate = `${name.value}.${field.name.value}`;
      all[coordinate] = { ...all[coordinate], standsFor: interfaces.map((each) => `${each}.${field.name.value}`) };
    }
  }
  return all;
}
