import { createHash, randomUUID } from 'node:crypto';
import { foldErrors } from '../../core/fold-errors.js';
import { type JsonObject, stringifyJson } from '../../core/json.js';
import { type MemoryAccount, UNMETERED } from '../../core/memory.js';
import type { GraphQLResult } from '../../core/result.js';
import { countTokens, countTokensUpTo } from '../../core/tokens/count-tokens.js';
import type { Store } from '../../gateway/cache/store.js';
import { asToon } from './as-toon.js';
import { isFarOver } from './cost-of.js';
import { type Cut, cutValue, NOTE_TOKENS } from './cut-value.js';
import { createRemainders, type Remainder } from './remainders.js';
import { lengthOf, type Sequence, sliceOf } from './sequence.js';

export interface BudgetOptions {
  store: Store;
  maxTokens: number;
  /** In milliseconds. */
  cursorTtl: number;
  format: 'json' | 'toon';
}

export interface Fitted {
  text: string;
  tokens: number;
  isError: boolean;
  /** What `text` spells. */
  value: Record<string, unknown>;
}

export interface FitOptions {
  /** It is added to a result that is cut. */
  hint?: string;
  /** The result is known not to fit, so it need not be written out and counted whole. */
  isOver?: boolean;
}

export interface Budget {
  /** `owner` gives what stands for the caller. Only a result that is cut needs that. */
  fit(result: Pick<GraphQLResult, 'errors'> & JsonObject, owner: () => string, options?: FitOptions): Promise<Fitted>;
  more(cursor: string, owner: string, memory?: MemoryAccount): Promise<Fitted>;
}

/** A result before its remainders are stored. */
interface UnstoredResult {
  body: JsonObject;
  notes: { entry: JsonObject; keep(cursor: string): Promise<boolean> }[];
  hint?: string;
}

const ENVELOPE_TOKENS = 8;
/** TOON seldom saves more than four fifths, so a result larger than this many budgets is not tried whole. */
const TOON_REACH = 5;
/** Shorter than a cursor, so it fits wherever one did. */
const NOT_KEPT = { lost: 'not stored; ask for less' };
const UNKNOWN_CURSOR = {
  message: 'This cursor is unknown or has expired. Run the query again for a new one, but do not repeat a mutation.',
  extensions: { code: 'UNKNOWN_CURSOR' },
};

export function createBudget({ store, maxTokens, cursorTtl, format }: BudgetOptions): Budget {
  const remainders = createRemainders(store, cursorTtl, Math.max(16_384, maxTokens * 8));
  const reach = format === 'toon' ? maxTokens * TOON_REACH : maxTokens;

  /** `tokens` is more than `maxTokens`, though not exact, when the value does not fit. */
  function spell(value: JsonObject, isError: boolean, known?: { text: string; tokens: number }): Fitted {
    const text = known?.text ?? stringifyJson(value);
    const tokens = known?.tokens ?? countTokensUpTo(text, reach);
    const toon = format === 'toon' && tokens <= maxTokens * TOON_REACH ? asToon(text) : undefined;
    const toonTokens = toon === undefined ? tokens : countTokens(toon);
    return toon && toonTokens < tokens
      ? { text: toon, tokens: toonTokens, isError, value }
      : { text, tokens, isError, value };
  }

  /** Cuts go by estimates, so the room shrinks until the exact count fits. */
  async function settle(draftFor: (room: number) => UnstoredResult, seed: string, isError: boolean): Promise<Fitted> {
    let mayGrow = format === 'toon';
    for (let room = maxTokens - ENVELOPE_TOKENS; ; ) {
      const { body, notes, hint } = draftFor(room);
      const cursors = notes.map((_, index) => cursorFrom(`${seed}:${room}:${index}`));
      const withNotes = (kept: boolean[]): JsonObject => {
        const truncated = notes.map(({ entry }, index) => ({
          ...entry,
          ...(kept[index] === false ? NOT_KEPT : { cursor: cursors[index] }),
        }));
        return notes.length > 0 ? { ...body, truncated, ...(hint && { hint }) } : body;
      };
      const value = withNotes([]);
      const text = stringifyJson(value);
      const jsonTokens = countTokens(text);
      const spelled = spell(value, isError, { text, tokens: jsonTokens });
      // The room is counted in JSON, of which more fits when it is written as a table.
      const saving = Math.min(jsonTokens / spelled.tokens, TOON_REACH);
      const grows = mayGrow && saving > 1 && notes.length > 0 && spelled.tokens <= maxTokens;
      mayGrow = false;
      if (grows) room = Math.floor(room * saving * 0.99);
      else if (spelled.tokens > maxTokens && room > 0) room = Math.floor((room * maxTokens * 0.98) / spelled.tokens);
      else {
        const kept = await Promise.all(notes.map(({ keep }, index) => keep(cursors[index] as string)));
        return kept.every(Boolean) ? spelled : spell(withNotes(kept), isError);
      }
    }
  }

  function noteOn({ path, whole, shown }: Cut, owner: string): UnstoredResult['notes'][number] {
    const [top = 'result', ...inside] = path;
    return {
      entry: { ...(top !== 'data' && { in: top }), path: inside, shown, total: lengthOf(whole) },
      keep: (cursor) => remainders.keep(cursor, owner, whole, shown),
    };
  }

  function draftFirst(result: JsonObject, owner: string, whole: number, hint?: string): UnstoredResult {
    const room = whole - (hint ? countTokens(`,"hint":"${hint}"`) : 0);
    const part = cutValue(result, { path: [], room, wholeUpTo: room / 2 });
    const cuts = part?.cuts ?? [{ path: [], whole: result, shown: 0 }];
    return { body: (part?.value ?? {}) as JsonObject, notes: cuts.map((cut) => noteOn(cut, owner)), hint };
  }

  function draftNext({ ahead, offset, total, advance }: Remainder, owner: string, room: number): UnstoredResult {
    const endsLater = offset + lengthOf(ahead) < total;
    let part = cutValue(ahead, { path: ['data'], room, wholeUpTo: 0 });
    if (endsLater && part && part.cost > room - NOTE_TOKENS && part.cuts[0]?.path.length !== 1) {
      part = cutValue(ahead, { path: ['data'], room: room - NOTE_TOKENS, wholeUpTo: 0 });
    }
    const data = (part?.value ?? sliceOf(ahead, 0, 0)) as Sequence;
    const shown = lengthOf(data);
    const notes = (part?.cuts ?? []).filter(({ path }) => path.length > 1).map((cut) => noteOn(cut, owner));
    if (shown === 0) {
      // A key or a number that is larger than a whole part can only be given as pieces of its JSON text.
      const text = stringifyJson(sliceOf(ahead, 0, 1));
      const entry = { path: [], as: 'json', shown, total: text.length };
      notes.push({ entry, keep: (cursor) => remainders.keep(cursor, owner, text, 0) });
    }
    const passed = Math.max(shown, 1);
    if (offset + passed < total) {
      const onward = { entry: { path: [], offset, shown, total }, keep: (cursor: string) => advance(cursor, passed) };
      notes.splice(shown === 0 ? 1 : 0, 0, onward);
    }
    return { body: { data }, notes };
  }

  return {
    async fit(result, owner, { hint, isOver } = {}) {
      const errors = result.errors && foldErrors(result.errors);
      const isError = errors !== undefined && errors.length > 0;
      const folded = errors === result.errors ? result : { ...result, errors };
      const whole = isOver || isFarOver(folded, reach) ? undefined : spell(folded, isError);
      if (whole && whole.tokens <= maxTokens) return whole;
      const present = Object.fromEntries(Object.entries(folded).filter(([, value]) => value !== undefined));
      const own = owner();
      return settle((room) => draftFirst(present, own, room, hint), randomUUID(), isError);
    },

    async more(cursor, owner, memory = UNMETERED) {
      const remainder = await remainders.open(cursor, owner, memory);
      if (!remainder) return spell({ errors: [UNKNOWN_CURSOR] }, true);
      // Seeded by the cursor, so that asking again gives the same answer and stores nothing new.
      return settle((room) => draftNext(remainder, owner, room), cursor, false);
    },
  };
}

/** About 100 bits. Digits cost fewer tokens than base64 does, and always the same number of them. */
function cursorFrom(seed: string): string {
  const digits = BigInt(`0x${createHash('sha256').update(seed).digest('hex')}`).toString();
  return `c${digits.slice(-30)}`;
}
