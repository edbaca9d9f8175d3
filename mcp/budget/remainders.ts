import { createHash } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { isJsonObject, parseJson, stringifyJson } from '../../core/json.js';
import { measureJsonText } from '../../core/json-weight.js';
import type { MemoryAccount } from '../../core/memory.js';
import type { Store } from '../../gateway/cache/store.js';
import { characterBoundary, joined, lengthOf, type Sequence, sliceOf } from './sequence.js';

const COPIES_OF_A_SEGMENT = 2;
const CHARACTERS_PER_TURN = 512 * 1024;

/** What a cursor stands for: a place in a sequence that is stored in segments, so that a part reads only two of them. */
export interface Position {
  id: string;
  segment: number;
  /** How much of that segment, and of the whole sequence, has been shown. */
  skip: number;
  offset: number;
  total: number;
}

export interface Remainder {
  /** What comes next. It may stop short of the end. */
  ahead: Sequence;
  offset: number;
  total: number;
  /** Makes `cursor` stand for the place `shown` further on. */
  advance(cursor: string, shown: number): Promise<boolean>;
}

export interface Remainders {
  /** Makes `cursor` stand for what follows the first `shown` of `whole`. False when the store could not keep it. */
  keep(cursor: string, owner: string, whole: Sequence, shown: number): Promise<boolean>;
  /** Undefined when the cursor is unknown, expired or someone else's. */
  open(cursor: string, owner: string, memory: MemoryAccount): Promise<Remainder | undefined>;
}

export function createRemainders(store: Store, ttl: number, segmentSize: number): Remainders {
  // Hashed, so that the store's keys do not give cursors away.
  const idOf = (cursor: string, owner: string): string =>
    `more:${createHash('sha256').update(`${owner}\n${cursor}`).digest('base64url')}`;
  const mark = (cursor: string, owner: string, position: Position): Promise<boolean> =>
    store.set(idOf(cursor, owner), JSON.stringify(position), ttl);
  async function readWithin(key: string, memory: MemoryAccount): Promise<unknown> {
    const text = await store.get(key);
    if (text === undefined) return undefined;
    // A segment is as large as its largest member, and what is cut from that is stored again.
    if (text.length > 2 * segmentSize) memory.hold(COPIES_OF_A_SEGMENT * measureJsonText(text).bytes);
    return parseJson(text);
  }

  return {
    async keep(cursor, owner, whole, shown) {
      const id = idOf(cursor, owner);
      const storing: Promise<boolean>[] = [];
      let unyielded = 0;
      for (const text of segmentsOf(sliceOf(whole, shown), segmentSize)) {
        storing.push(store.set(`${id}:${storing.length}`, text, ttl));
        unyielded += text.length;
        if (unyielded < CHARACTERS_PER_TURN) continue;
        unyielded = 0;
        await nextTurn();
      }
      storing.push(mark(cursor, owner, { id, segment: 0, skip: 0, offset: shown, total: lengthOf(whole) }));
      const kept = await Promise.all(storing);
      return kept.every(Boolean);
    },

    async open(cursor, owner, memory) {
      const read = (key: string): Promise<unknown> => readWithin(key, memory);
      const position = (await read(idOf(cursor, owner))) as Position | undefined;
      if (!position) return undefined;
      const { id, segment, skip, offset, total } = position;
      const [current, following] = (await Promise.all([read(`${id}:${segment}`), read(`${id}:${segment + 1}`)])) as (
        | Sequence
        | undefined
      )[];
      if (current === undefined) return undefined;
      const unread = sliceOf(current, skip);
      const ahead = following === undefined ? unread : joined(unread, following);
      const advance = (next: string, shown: number): Promise<boolean> => {
        const intoFollowing = shown - lengthOf(unread);
        const place =
          intoFollowing < 0
            ? { segment, skip: skip + shown }
            : following !== undefined && shown === lengthOf(ahead)
              ? { segment: segment + 2, skip: 0 }
              : { segment: segment + 1, skip: intoFollowing };
        return mark(next, owner, { id, ...place, offset: offset + shown, total });
      };
      return { ahead, offset, total, advance };
    },
  };
}

/** The JSON of consecutive slices, each of about `size` characters or one larger member. */
function* segmentsOf(sequence: Sequence, size: number): Generator<string> {
  if (typeof sequence === 'string') {
    for (let start = 0; start < sequence.length; ) {
      const end = characterBoundary(sequence, start + size);
      yield JSON.stringify(sequence.slice(start, end));
      start = end;
    }
    return;
  }
  const keys = isJsonObject(sequence) ? Object.keys(sequence) : undefined;
  const values = isJsonObject(sequence) ? Object.values(sequence) : sequence;
  for (let next = 0; next < values.length; ) {
    const members: string[] = [];
    for (let length = 0; length < size && next < values.length; next++) {
      const key = keys ? `${JSON.stringify(keys[next])}:` : '';
      const member = key + stringifyJson(values[next] ?? null);
      members.push(member);
      length += member.length + 1;
    }
    yield keys ? `{${members.join(',')}}` : `[${members.join(',')}]`;
  }
}
