import type { ObjectSpec, TypeSpec } from './build-types.js';

/** GraphQL forbids an input that requires itself, since no value could be written. One field of each cycle gives way. */
export function loosenCycles(types: TypeSpec[]): void {
  const inputs = new Map(types.filter((type) => 'fields' in type).map((type) => [type.name, type]));
  const entered = new Set<ObjectSpec>();
  const left = new Set<ObjectSpec>();
  function enter(type: ObjectSpec): void {
    entered.add(type);
    for (const field of type.fields) {
      const next = field.required && typeof field.type === 'string' ? inputs.get(field.type) : undefined;
      if (next && !entered.has(next)) enter(next);
      else if (next && !left.has(next)) field.required = false;
    }
    left.add(type);
  }
  for (const type of inputs.values()) if (!entered.has(type)) enter(type);
}
