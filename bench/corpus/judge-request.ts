import { isDeepStrictEqual } from 'node:util';
import {
  type Decoded,
  decodeForm,
  decodeMultipart,
  decodePairs,
  decodeText,
  pairsOf,
  type Received,
  type Written,
} from './decode-request.js';
import type { DeclaredParameter, Loose } from './read-contract.js';
import { BIG } from './sample-value.js';

export interface Expected {
  method: string;
  path: string;
  parameters: { declared: DeclaredParameter; value: unknown }[];
  mediaTypes: string[];
  encodings: Record<string, Partial<DeclaredParameter>>;
  body?: unknown;
}

export const toBigText = (text: string): string => text.replaceAll(String(BIG), '9007199254740993');
/** Digits that were rounded on the way do not come back as `BIG`. */
export const fromBigText = (text: string): string => text.replaceAll('9007199254740993', String(BIG));

/** What is wrong with a request, if anything: each value must be where the document says, and nothing else may be sent. */
export async function judgeRequest(request: Received, expected: Expected): Promise<string | undefined> {
  if (request.method !== expected.method) return `the method is ${request.method}`;
  const [path = '', search = ''] = fromBigText(request.url).split('?');
  const [template = '', fixed = ''] = (expected.path.split('#')[0] as string).split('?');
  const variables = [...template.matchAll(/\{(.+?)\}/g)].map(([, name]) => name);
  const pattern = template.replace(/[.$()*+]/g, '\\$&').replace(/\{.+?\}/g, '([^/]+)');
  const inPath = new RegExp(`${pattern}$`).exec(path)?.slice(1);
  if (!inPath) return `the path is ${path}`;
  const query = pairsOf(search, '&');

  const allowed = pairsOf(fixed, '&').map(([name]) => name);
  for (const { declared, value } of expected.parameters) {
    const written = { ...declared, kind: kindOf(value) };
    const read: Record<string, () => Decoded> = {
      path: () => decodeText(inPath[variables.indexOf(declared.name)] ?? '', written, decodeURIComponent),
      header: () => decodeText(fromBigText(String(request.headers[declared.name.toLowerCase()])), written, String),
      cookie: () => decodePairs(pairsOf(request.headers.cookie ?? '', '; '), written, decodeURIComponent),
      query: () => decodePairs(query, written, decodeForm),
    };
    const found = read[declared.in]?.();
    if (!isSame(found, value)) return `${declared.name} arrived as ${JSON.stringify(found)}`;
    allowed.push(declared.name, ...(typeof written.kind === 'object' ? written.kind.keys : []));
  }
  const stray = query
    .map(([name]) => decodeForm(name))
    .find((name) => !allowed.some((key) => name === key || name.startsWith(`${key}[`)));
  return stray ? `the query has ${stray}` : judgeBody(request, expected);
}

async function judgeBody(request: Received, { body, mediaTypes, encodings }: Expected): Promise<string | undefined> {
  if (body === undefined) return request.body.length > 0 ? 'it has a body' : undefined;
  const type = String(request.headers['content-type']).split(';')[0] as string;
  if (!mediaTypes.some((declared) => covers(declared, type))) return `its content type is ${type}`;
  const text = fromBigText(request.body.toString());
  const isMultipart = type.startsWith('multipart/');
  if (!isMultipart && !type.endsWith('urlencoded')) {
    if (body === request.body.toString('base64')) return undefined;
    return isDeepStrictEqual(/json$/.test(type) ? JSON.parse(text) : text, body)
      ? undefined
      : `the body is ${text.slice(0, 200)}`;
  }
  const pairs = isMultipart ? await decodeMultipart(request) : pairsOf(text, '&');
  for (const [name, value] of Object.entries(body as object)) {
    const rules = encodings[name];
    const isJson = typeof kindOf(value) === 'object' && !rules?.style && rules?.explode === undefined;
    const style = isJson || /json/.test((rules as Loose)?.contentType) ? 'json' : (rules?.style ?? 'form');
    const written = { name, style, explode: rules?.explode ?? style === 'form', kind: kindOf(value) };
    const found = decodePairs(pairs, written, isMultipart ? fromBigText : decodeForm);
    if (!isSame(found, value)) return `${name} arrived as ${JSON.stringify(found)}`;
  }
  return undefined;
}

function covers(declared: string, type: string): boolean {
  return new RegExp(`^${declared.split(';')[0]?.replace(/[.+]/g, '\\$&').replaceAll('*', '.*')}$`, 'i').test(type);
}

export function kindOf(value: unknown): Written['kind'] {
  return Array.isArray(value) ? 'array' : typeof value === 'object' ? { keys: Object.keys(value ?? {}) } : 'scalar';
}

/** Outside JSON, everything arrives as text. */
export function isSame(found: Decoded, value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return found === String(value) || found === JSON.stringify(value);
  const entries = Object.entries(value);
  if (typeof found === 'string')
    return (
      found === JSON.stringify(value) ||
      sameJson(found, value) ||
      (Array.isArray(value) && value.length === 1 && isSame(found, value[0]))
    );
  return (
    Object.keys(found ?? {}).length === entries.length &&
    entries.every(([key, item]) => isSame((found as Loose)[key], item))
  );
}

function sameJson(text: string, value: unknown): boolean {
  try {
    return isDeepStrictEqual(JSON.parse(text), value);
  } catch {
    return false;
  }
}
