// What JSON takes in V8's heap, in bytes. The figures lean high: they decide what is too large to parse at all.
import { ExactNumber, type JsonObject, parseJson } from './json.js';
import { LimitError } from './limit-error.js';
import type { MemoryAccount } from './memory.js';

export const OBJECT_BYTES = 64;
export const MEMBER_BYTES = 12;
const HASHED_MEMBER_BYTES = 64;
const MOST_PACKED_PROPERTIES = 16;
const STRING_BYTES = 16;
// While it is parsed, such a number is also a marked string in a second copy of the text.
export const EXACT_NUMBER_BYTES = 400;
// V8 gives an object with a key such as "34" a list of that length.
const NUMBERED_KEY_BYTES = 300;
const LONGEST_PLAIN_NUMBER = 15;
const LONGEST_DOUBLE = 25;

const QUOTE = 0x22;
const COMMA = 0x2c;
const COLON = 0x3a;
const BACKSLASH = 0x5c;
const OPEN_LIST = 0x5b;
const CLOSE_LIST = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;
const ZERO = 0x30;
const NINE = 0x39;
const POINT = 0x2e;
const SMALL_E = 0x65;
const CAPITAL_E = 0x45;

export interface JsonMeasure {
  bytes: number;
  /** The most lists and objects that stand inside each other. */
  nesting: number;
  /** False when a double keeps every number in it. A test holds this to what `parseJson` finds. */
  mayLoseDigits: boolean;
}

/** Measures a text without parsing it. It need not be valid JSON. */
export function measureJsonText(text: string): JsonMeasure {
  let bytes = text.length;
  let depth = 0;
  let nesting = 0;
  let digits = 0;
  let exactNumbers = 0;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (isDigit(code) || code === POINT) {
      digits++;
      if (digits === LONGEST_PLAIN_NUMBER + 1 && !isDouble(text, index + 1 - digits)) exactNumbers++;
      continue;
    }
    if (code === QUOTE) {
      const first = text.charCodeAt(index + 1);
      index = closingQuote(text, index);
      bytes += isDigit(first) && text.charCodeAt(index + 1) === COLON ? NUMBERED_KEY_BYTES : STRING_BYTES;
    } else if (code === COMMA) {
      bytes += MEMBER_BYTES;
    } else if (code === OPEN_OBJECT || code === OPEN_LIST) {
      bytes += OBJECT_BYTES;
      depth++;
      if (depth > nesting) nesting = depth;
    } else if (code === CLOSE_OBJECT || code === CLOSE_LIST) {
      depth--;
    } else if (digits > 0 && (code === SMALL_E || code === CAPITAL_E)) {
      exactNumbers++;
    }
    digits = 0;
  }
  return { bytes: bytes + exactNumbers * EXACT_NUMBER_BYTES, nesting, mayLoseDigits: exactNumbers > 0 };
}

/** Most long fractions are only a double's own spelling. */
function isDouble(text: string, start: number): boolean {
  const fraction = /^\d+\.\d+(?![\d.eE])/.exec(text.slice(start, start + LONGEST_DOUBLE + 1))?.[0];
  return fraction !== undefined && fraction.length <= LONGEST_DOUBLE && String(Number(fraction)) === fraction;
}

function isDigit(code: number): boolean {
  return code >= ZERO && code <= NINE;
}

function closingQuote(text: string, opening: number): number {
  for (let index = text.indexOf('"', opening + 1); index !== -1; index = text.indexOf('"', index + 1)) {
    let backslashes = 0;
    while (text.charCodeAt(index - 1 - backslashes) === BACKSLASH) backslashes++;
    if (backslashes % 2 === 0) return index;
  }
  return text.length;
}

export interface JsonBounds {
  memory: MemoryAccount;
  maxNesting: number;
}

/**
 * Parses a text from a caller or a backend, and charges it to `memory` first.
 * Throws a `LimitError` past a bound, with `what` as its subject, and a `SyntaxError` for what is not JSON.
 */
export function parseJsonWithin(text: string, { memory, maxNesting }: JsonBounds, what: string): unknown {
  const measure = measureJsonText(text);
  if (measure.nesting > maxNesting) throw tooDeep(what, maxNesting);
  return parseMeasured(text, measure, memory);
}

export function parseMeasured(text: string, { bytes, mayLoseDigits }: JsonMeasure, memory: MemoryAccount): unknown {
  memory.hold(bytes);
  return mayLoseDigits ? parseJson(text) : JSON.parse(text);
}

export function tooDeep(what: string, maxNesting: number): LimitError {
  return new LimitError(`${what} is nested more than ${maxNesting} deep (limits.nesting).`);
}

/** Whether a value has more than `levels` of lists and objects inside each other. */
export function isDeeperThan(value: unknown, levels: number): boolean {
  if (typeof value !== 'object' || value === null || value instanceof ExactNumber) return false;
  if (levels === 0) return true;
  const members = Array.isArray(value) ? value : Object.values(value);
  return members.some((member) => isDeeperThan(member, levels - 1));
}

/** The memory that a parsed value holds. */
export function weightOf(value: unknown): number {
  if (typeof value === 'string') return STRING_BYTES + value.length;
  if (typeof value !== 'object' || value === null) return 0;
  let bytes = OBJECT_BYTES;
  if (Array.isArray(value)) {
    for (const item of value) bytes += MEMBER_BYTES + weightOf(item);
    return bytes;
  }
  for (const key of Object.keys(value)) {
    bytes += isDigit(key.charCodeAt(0)) ? NUMBERED_KEY_BYTES : MEMBER_BYTES;
    bytes += weightOf((value as JsonObject)[key]);
  }
  return bytes;
}

/** The memory of an object that is filled one property at a time. Past a dozen or so, V8 makes it a hash table. */
export function builtObjectBytes(properties: number): number {
  const perProperty = properties > MOST_PACKED_PROPERTIES ? HASHED_MEMBER_BYTES : MEMBER_BYTES;
  return OBJECT_BYTES + perProperty * properties;
}
