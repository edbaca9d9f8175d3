import { setImmediate as nextTurn } from 'node:timers/promises';
import type { JsonObject } from './json.js';
import { type JsonBounds, measureJsonText, parseJsonWithin, parseMeasured, tooDeep } from './json-weight.js';
import { temporaryAccount } from './memory.js';
import { createSemaphore } from './semaphore.js';

/** From this many bytes on, work on one answer would keep other calls waiting, so it is done in several turns. */
export const LARGE_JSON = 2 * 1024 ** 2;

// V8 maps fresh pages for each string of 128 KB or more, and a character may take two bytes.
const SLICE_BYTES = 60 * 1024;
// Each level reads the start of a large member once more.
const DEEPEST_SPLIT = 12;
const SPACES = new Set(Buffer.from(' \t\n\r'));
const [QUOTE, BACKSLASH, COLON, COMMA, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('"\\:,[]{}');

// Side by side, several texts would each get a part of the memory, and none of them enough.
const oneAtATime = createSemaphore(1);

type Container = unknown[] | JsonObject;

interface Place {
  depth: number;
  /** Those of the objects around it. A list adds none. */
  keys: string[];
}

export type TrimItem = (item: unknown) => unknown;

export interface Slicing {
  /** How to keep less of the items of the large list under these keys. An item that is larger than a slice stays whole. */
  trimFor?(keys: string[]): TrimItem | undefined;
  sliceLength?: number;
}

/** `parseJsonWithin` for a large text in UTF-8, which lets other calls run between slices of it. */
export async function parseJsonInTurns(
  text: Buffer,
  bounds: JsonBounds,
  what: string,
  slicing: Slicing = {},
): Promise<unknown> {
  await oneAtATime.acquire();
  const memory = temporaryAccount(bounds.memory);
  try {
    return await parseSlices(text, { memory, maxNesting: bounds.maxNesting, what, ...slicing });
  } catch (error) {
    memory.close();
    throw error;
  } finally {
    oneAtATime.release();
  }
}

async function parseSlices(text: Buffer, options: JsonBounds & Slicing & { what: string }): Promise<unknown> {
  const { memory, maxNesting, what, trimFor, sliceLength = SLICE_BYTES } = options;
  const isContainerAt = (index: number): boolean => text[index] === OPEN_LIST || text[index] === OPEN_OBJECT;

  /** Reads the members between two boundaries of a container, and gives their number. */
  function addMembers(container: Container, members: string, depth: number, trim?: TrimItem): number {
    const slice = Array.isArray(container) ? `[${members}]` : `{${members}}`;
    const measure = measureJsonText(slice);
    if (depth + measure.nesting > maxNesting) throw tooDeep(what, maxNesting);
    const parsed = parseMeasured(slice, measure, memory) as Container;
    const keys = Array.isArray(parsed) ? undefined : Object.keys(parsed);
    if (keys) for (const key of keys) add(container, key, (parsed as JsonObject)[key]);
    else for (const item of parsed as unknown[]) add(container, '', trim ? trim(item) : item);
    return (keys ?? (parsed as unknown[])).length;
  }

  /** Reads a member that is a container itself, and gives the boundary after it. Undefined for any other member. */
  async function addLargeMember(
    container: Container,
    start: number,
    { depth, keys }: Place,
  ): Promise<number | undefined> {
    let at = skipSpace(text, start);
    let key = '';
    if (!Array.isArray(container)) {
      const keyEnd = closingQuote(text, at) + 1;
      const colon = skipSpace(text, keyEnd);
      if (text[at] !== QUOTE || text[colon] !== COLON) return undefined;
      key = JSON.parse(text.toString('utf8', at, keyEnd));
      at = skipSpace(text, colon + 1);
    }
    if (!isContainerAt(at) || depth >= DEEPEST_SPLIT) return undefined;
    memory.hold(key.length);
    const { value, end } = await readContainer(at, {
      depth: depth + 1,
      keys: Array.isArray(container) ? keys : [...keys, key],
    });
    add(container, key, value);
    return skipSpace(text, end);
  }

  async function readContainer(start: number, place: Place): Promise<{ value: Container; end: number }> {
    const { depth, keys } = place;
    if (depth >= maxNesting) throw tooDeep(what, maxNesting);
    const isList = text[start] === OPEN_LIST;
    const closing = isList ? CLOSE_LIST : CLOSE_OBJECT;
    const value: Container = isList ? [] : {};
    const trim = isList ? trimFor?.(keys) : undefined;
    for (let at = start + 1; ; ) {
      await nextTurn();
      const near = lastBoundary(text, at, at + sliceLength);
      const afterLarge = near === undefined ? await addLargeMember(value, at, place) : undefined;
      const stop = near ?? afterLarge ?? firstBoundary(text, at);
      const count = afterLarge === undefined ? addMembers(value, text.toString('utf8', at, stop), depth, trim) : 1;
      const isClosed = text[stop] === closing;
      const isEmpty = isClosed && at === start + 1;
      if ((count === 0 && !isEmpty) || (!isClosed && text[stop] !== COMMA)) throw notJson(stop);
      if (isClosed) return { value, end: stop + 1 };
      at = stop + 1;
    }
  }

  const start = skipSpace(text, 0);
  if (!isContainerAt(start)) return parseJsonWithin(text.toString(), options, what);
  const { value, end } = await readContainer(start, { depth: 0, keys: [] });
  if (skipSpace(text, end) < text.length) throw notJson(end);
  return value;
}

function add(container: Container, key: string, value: unknown): void {
  if (Array.isArray(container)) container.push(value);
  // A key may be `__proto__`.
  else Object.defineProperty(container, key, { value, enumerable: true, writable: true, configurable: true });
}

function notJson(position: number): SyntaxError {
  return new SyntaxError(`The text is not JSON at position ${position}.`);
}

function skipSpace(text: Buffer, start: number): number {
  let index = start;
  while (SPACES.has(text[index] ?? 0)) index++;
  return index;
}

function closingQuote(text: Buffer, opening: number): number {
  let index = opening + 1;
  while (index < text.length && text[index] !== QUOTE) index += text[index] === BACKSLASH ? 2 : 1;
  return index;
}

/** The comma or the closing bracket that ends the member at `start`. `limit`, if none comes before that. */
function firstBoundary(text: Buffer, start: number, limit: number = text.length): number {
  let depth = 0;
  for (let index = start; index < limit; index++) {
    const code = text[index];
    if (code === QUOTE) index = closingQuote(text, index);
    else if (code === OPEN_LIST || code === OPEN_OBJECT) depth++;
    else if (code === CLOSE_LIST || code === CLOSE_OBJECT) depth--;
    if (depth < 0 || (depth === 0 && code === COMMA)) return index;
  }
  return limit;
}

/** The end of the last member that is whole before `wanted`, if there is one. */
function lastBoundary(text: Buffer, start: number, wanted: number): number | undefined {
  const limit = Math.min(wanted, text.length);
  let last: number | undefined;
  for (let next = firstBoundary(text, start, limit); next < limit; next = firstBoundary(text, next + 1, limit)) {
    last = next;
    if (text[next] !== COMMA) break;
  }
  return last;
}
