import { Kind, type ValueNode } from 'graphql';
import { type JsonObject, parseNumber } from './json.js';

/** Gives undefined for a variable that the caller left out. */
export type ReadValue = (variables: JsonObject) => unknown;

function compileValue(node: ValueNode): ReadValue {
  switch (node.kind) {
    case Kind.VARIABLE: {
      const name = node.name.value;
      return (variables) => (Object.hasOwn(variables, name) ? variables[name] : undefined);
    }
    case Kind.LIST: {
      const items = node.values.map(compileValue);
      return (variables) => items.map((item) => item(variables) ?? null);
    }
    case Kind.OBJECT:
      return compileEntries(node.fields);
    case Kind.NULL:
      return () => null;
    default: {
      const value = node.kind === Kind.INT || node.kind === Kind.FLOAT ? parseNumber(node.value) : node.value;
      return () => value;
    }
  }
}

/** A field's arguments, or an input object's fields. */
export function compileEntries(
  nodes: readonly { name: { value: string }; value: ValueNode }[],
): (variables: JsonObject) => JsonObject {
  const entries = nodes.map(({ name, value }) => ({ name: name.value, read: compileValue(value) }));
  return (variables) => {
    const object: JsonObject = Object.create(null);
    for (const { name, read } of entries) {
      const value = read(variables);
      if (value !== undefined) object[name] = value;
    }
    return object;
  };
}
