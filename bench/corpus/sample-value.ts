import fc from 'fast-check';
import type { Loose } from './read-contract.js';

export interface Sampling {
  definitions: Map<string, Loose>;
  /** Which of a `oneOf`'s alternatives is taken. */
  choice: number;
  /** Below this many levels, only required properties are made. */
  depth: number;
  isRequest: boolean;
  /** The string to use where any will do. */
  text: string;
}

/** Stands for 9007199254740993, which no double holds, while a sample is compared as plain JSON. */
export const BIG = 9007199254740881;
export const FILE = Buffer.from([0, 255, 13, 10, 45, 45, 128, 1]).toString('base64');

const FORMATS: Record<string, string> = {
  'date-time': '2024-03-01T10:00:00.123456+02:00',
  date: '2024-03-01',
  time: '10:00:00+02:00',
  duration: 'P3D',
  email: 'a+b@example.com',
  uuid: '0F8FAD5B-D9CB-469F-A165-70867728950E',
  uri: 'https://example.com/a%20b?c=d&e',
  url: 'https://example.com/a%20b?c=d&e',
  'uri-reference': '/a%20b?c=d&e',
  'uri-template': 'https://example.com/{a}',
  hostname: 'example.com',
  ipv4: '192.0.2.1',
  ipv6: '2001:db8::1',
  byte: 'AP8+/w==',
  binary: FILE,
};

/** One schema with the keywords of `schema`, its `allOf` parts and one of its alternatives. */
export function flatten(schema: Loose, sampling: Sampling, seen = new Set<Loose>()): Loose {
  if (!schema || seen.has(schema)) return {};
  seen.add(schema);
  const alternatives = (schema.oneOf ?? schema.anyOf)?.filter(({ type }: Loose) => type !== 'null');
  const chosen = alternatives?.[sampling.choice % alternatives.length];
  const parts = [sampling.definitions.get(schema.$ref), ...(schema.allOf ?? []), chosen];
  const flat: Loose = { properties: {}, required: [] };
  for (const part of [...parts.map((one) => flatten(one, sampling, seen)), schema]) {
    const { properties = {}, required = [], const: only, enum: listed, ...keywords } = part;
    for (const [key, value] of Object.entries(properties)) {
      flat.properties[key] = Object.hasOwn(flat.properties, key) ? { allOf: [flat.properties[key], value] } : value;
    }
    flat.required.push(...required);
    const values: unknown[] | undefined = only === undefined ? listed : [only];
    const shared = values?.filter((value) => flat.enum?.includes(value));
    Object.assign(flat, keywords, values && { enum: shared?.length ? shared : values });
  }
  const member = sampling.definitions.get(chosen?.$ref)?.name;
  if (schema.tag && member) {
    const { propertyName, mapping = {} } = schema.tag;
    const tag = Object.keys(mapping).find((key) => mapping[key].split('/').at(-1) === member);
    const own = flatten(flat.properties[propertyName], sampling);
    if (tag || !own.enum) flat.properties[propertyName] = { const: tag ?? member };
    flat.required.push(propertyName);
  }
  const hasProperties = Object.keys(flat.properties).length > 0 || flat.additionalProperties;
  flat.type = [flat.type].flat().find((type) => type !== 'null') ?? (hasProperties ? 'object' : flat.items && 'array');
  return flat;
}

/** A value that is meant to be hard to carry: reserved characters, zones and fractions, 64-bit integers. */
export function sampleValue(schema: Loose, sampling: Sampling, level = 0): unknown {
  const flat = flatten(schema, sampling);
  const listed = flat.enum?.findLast((value: unknown) => value !== null && value !== '');
  if (listed !== undefined) return flat.type === 'string' ? String(listed) : listed;
  const { minimum = Number.NEGATIVE_INFINITY, maximum = Number.POSITIVE_INFINITY } = flat;
  switch (flat.type) {
    case 'boolean':
      return false;
    case 'integer':
      return Math.min(maximum, Math.max(minimum, flat.format === 'int64' ? BIG : 7 * (flat.multipleOf ?? 1)));
    case 'number':
      return Math.min(maximum, Math.max(minimum, flat.multipleOf ?? 1.25));
    case 'array': {
      const length = Math.max(
        flat.minItems ?? 0,
        level > 8 ? 0 : level > 0 || flat.uniqueItems || flat.maxItems === 1 ? 1 : 2,
      );
      return Array.from({ length }, () => sampleValue(flat.items, sampling, level + 1));
    }
    case 'object':
      return sampleObject(flat, sampling, level);
    default:
      return sampleText(flat, sampling);
  }
}

function sampleObject(flat: Loose, sampling: Sampling, level: number): unknown {
  if (level > 12) return {};
  const declared = Object.keys(flat.properties);
  const isSent = (key: string): boolean => !(sampling.isRequest && flatten(flat.properties[key], sampling).readOnly);
  const optional = level < sampling.depth ? declared.filter(isSent) : declared.slice(0, flat.minProperties ?? 0);
  const keys = [...new Set<string>([...optional, ...flat.required])];
  const entries = keys.map((key) => [key, sampleValue(flat.properties[key], sampling, level + 1)]);
  const isOpen = flat.additionalProperties || (declared.length === 0 && flat.additionalProperties !== false);
  if (isOpen && level <= sampling.depth)
    entries.push(['extra-key', sampleValue(flat.additionalProperties, sampling, level + 1)]);
  return Object.fromEntries(entries);
}

function sampleText({ format, pattern, minLength = 0, maxLength = 200 }: Loose, { text }: Sampling): string {
  const usual = FORMATS[format] ?? text.padEnd(minLength, 'x').slice(0, maxLength);
  try {
    if (!pattern || new RegExp(pattern).test(usual)) return usual;
    const candidates = fc.sample(fc.stringMatching(new RegExp(pattern)), { seed: 1, numRuns: 30 });
    const fits = (candidate: string): boolean => candidate.length >= (minLength || 1) && candidate.length <= maxLength;
    return (
      candidates.find((candidate) => fits(candidate) && /^[!-~]*\w$/.test(candidate)) ?? candidates.find(fits) ?? usual
    );
  } catch {
    return usual;
  }
}
