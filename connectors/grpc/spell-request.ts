import type { DescField, DescMessage, Registry } from '@bufbuild/protobuf';
import { clip } from '../../core/brief.js';
import { ExactNumber, isJsonObject } from '../../core/json.js';

const FREE_FORM = /^google\.protobuf\.(Struct|Value|ListValue)$/;
const LONGEST_NUMBER = 40;

/**
 * A request as JSON text. `JSON.stringify` writes a number past 2^53 as a string of its digits, which is how the mapping
 * wants it everywhere but inside a `Struct`, where it would arrive as a string.
 */
export function spellRequest(schema: DescMessage, request: unknown, registry: Registry): string {
  function inMessage({ typeName, fields }: DescMessage, value: unknown): unknown {
    if (FREE_FORM.test(typeName)) return withDoubles(value);
    if (!isJsonObject(value)) return value;
    if (typeName === 'google.protobuf.Any') return inAny(value);
    return mapMembers(value, (member, key) => {
      const field = fields.find(({ name, jsonName }) => key === jsonName || key === name);
      return field ? inField(field, member) : member;
    });
  }

  function inField({ message, fieldKind }: DescField, value: unknown): unknown {
    if (!message) return value;
    return fieldKind === 'message' ? inMessage(message, value) : mapMembers(value, (item) => inMessage(message, item));
  }

  function inAny(any: Record<string, unknown>): unknown {
    const held = registry.getMessage(String(any['@type']).replace(/.*\//, ''));
    if (!held) return any;
    // A well-known type stands under `value`, and any other has its fields beside `@type`.
    return held.typeName.startsWith('google.protobuf.') && 'value' in any
      ? { ...any, value: inMessage(held, any.value) }
      : inMessage(held, any);
  }

  return JSON.stringify(inMessage(schema, request));
}

function withDoubles(value: unknown): unknown {
  if (!(value instanceof ExactNumber)) return mapMembers(value, withDoubles);
  const { digits } = value;
  const double = Number(digits);
  const isWhole = /^-?\d+$/.test(digits);
  // A fraction is rounded as for any double. A whole number is likely an id, which must keep its digits.
  const fits = Number.isFinite(double) && (!isWhole || String(double) === digits || BigInt(double) === BigInt(digits));
  if (fits) return double;
  throw new Error(
    `a number in a Struct or Value is a double, which cannot hold ${clip(digits, LONGEST_NUMBER)}. Write it in quotes to send it as a string.`,
  );
}

function mapMembers(value: unknown, map: (member: unknown, key?: string) => unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => map(item));
  if (!isJsonObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, map(member, key)]));
}
