// Writes GraphQL for a backend's values as a user would: from the schema alone, matching names by their letters.
import {
  type GraphQLObjectType,
  type GraphQLType,
  getNamedType,
  getNullableType,
  isInputObjectType,
  isListType,
  isObjectType,
  isUnionType,
} from 'graphql';
import type { Loose } from './read-contract.js';

const isObject = (value: unknown): value is Loose =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function lettersOf(name: string): string {
  const words: Record<string, string> = { '<': 'lt', '>': 'gt', '+1': 'plus1', '-1': 'minus1' };
  return name.replace(/[<>]|^[+-]1/, (sign) => words[sign] as string).replace(/[^a-z\d]/gi, '');
}

/** The GraphQL name of each key. Exact matches go first. */
export function matchNames(keys: string[], names: string[]): (string | undefined)[] {
  const free = new Set(names);
  const take = (name: string | undefined): string | undefined =>
    name !== undefined && free.delete(name) ? name : undefined;
  const like = (key: string, suffix: RegExp): string | undefined =>
    take([...free].find((name) => lettersOf(name.replace(suffix, '')) === lettersOf(key)));
  return keys.map(take).map((name, index) => {
    const key = keys[index] as string;
    return name ?? like(key, /$/) ?? like(key, /_(\d|query|header|cookie|path)$/);
  });
}

export function asInput(value: unknown, type: GraphQLType): unknown {
  const inner = getNullableType(type);
  if (isListType(inner) && Array.isArray(value)) return value.map((item) => asInput(item, inner.ofType));
  if (!isInputObjectType(inner) || !isObject(value)) return value;
  const fields = inner.getFields();
  const names = matchNames(Object.keys(value), Object.keys(fields));
  const input: Loose = {};
  for (const [index, [key, item]] of Object.entries(value).entries()) {
    const field = fields[names[index] ?? ''];
    if (field) input[field.name] = asInput(item, field.type);
    else input.additionalProperties = { ...input.additionalProperties, [key]: item };
  }
  return input;
}

/** Selects every property of `values`. Each alias is recorded with its property, or null if it holds several. */
export function selectAll(values: unknown[], type: GraphQLType, aliases: Map<string, string | null>): string {
  const named = getNamedType(type);
  const objects = values.flat(Number.POSITIVE_INFINITY).filter(isObject);
  if (isUnionType(named)) {
    // A member that lacks a property of the value could not return it, and asking all would grow exponentially.
    const mayBe = (member: GraphQLObjectType): Loose[] =>
      objects.filter((object) => {
        const fields = member.getFields();
        const hasAll = matchNames(Object.keys(object), Object.keys(fields)).every(Boolean);
        return hasAll || fields.additionalProperties || fields.json;
      });
    return `{ ${named
      .getTypes()
      .map((member) => `... on ${member} ${selectAll(mayBe(member), member, aliases)}`)
      .join(' ')} }`;
  }
  if (!isObjectType(named)) return '';
  const fields = named.getFields();
  const alias = (key: string | null): string => [...aliases.set(`w${aliases.size}_`, key).keys()].at(-1) as string;
  const keys = [...new Set(objects.flatMap(Object.keys))];
  const names = matchNames(keys, Object.keys(fields));
  const selected = keys.flatMap((key, index) => {
    const field = fields[names[index] ?? ''];
    return field
      ? `${alias(key)}: ${field.name} ${selectAll(
          objects.map((object) => object[key]),
          field.type,
          aliases,
        )}`
      : [];
  });
  const rest = named.name.endsWith('Other') && fields.json ? 'json' : 'additionalProperties';
  if (fields[rest] && !names.includes(rest)) selected.push(`${alias(null)}: ${rest}`);
  return `{ __typename ${selected.join(' ')} }`;
}

/** A result under the backend's names again. No sample holds a null, so a null is a property that was not sent. */
export function restore(result: unknown, aliases: Map<string, string | null>): unknown {
  if (Array.isArray(result)) return result.map((item) => restore(item, aliases));
  if (!isObject(result) || !('__typename' in result)) return result;
  const entries = Object.entries(result).flatMap(([alias, value]) => {
    const key = aliases.get(alias);
    if (key === undefined || value === null) return [];
    return key === null ? Object.entries(value as object) : [[key, restore(value, aliases)]];
  });
  return Object.fromEntries(entries);
}
