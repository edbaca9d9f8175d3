import { ExactNumber } from '../../core/json.js';
import { EXACT_NUMBER_BYTES } from '../../core/json-weight.js';
import { LimitError } from '../../core/limit-error.js';
import { type MemoryAccount, Meter } from '../../core/memory.js';

// A result is written out as text, perhaps with two bytes a character, and the part that is cut off is copied twice.
const MEMORY_PER_CHARACTER = 5;
// When a list is cut, each item is first a text of its own.
export const ITEM_BYTES = 40;
const CHARACTERS_PER_TURN = 512 * 1024;
const SCALAR_CHARACTERS = 5;
const CONTROL_ESCAPE_CHARACTERS = 5;
// After one root field was too large, the others still get this much: one of them may be the answer to a write.
const RESERVE_CHARACTERS = 64 * 1024;
// biome-ignore lint/suspicious/noControlCharactersInRegex: these are what JSON must escape.
const NEEDS_ESCAPE = /[\x00-\x1f"\\]/;

/** Counts a result's length as JSON while it is built. Adding throws a `LimitError` past a bound. */
export class ResultSize {
  readonly #most: number;
  readonly #meter: Meter;
  #left: number;
  #inTurn = 0;

  constructor(most: number, memory: MemoryAccount) {
    this.#most = most;
    this.#left = most;
    this.#meter = new Meter(memory);
  }

  /** `bytes` is the memory of the objects that are made for these characters. */
  add(characters: number, bytes = 0): void {
    this.#inTurn += characters;
    this.#left -= characters;
    if (this.#left < 0) {
      this.#left = Math.min(RESERVE_CHARACTERS, this.#most);
      throw new LimitError(
        `The result is larger than ${this.#most} bytes (limits.resultSize). Ask for fewer items or fields.`,
      );
    }
    this.#meter.add(characters * MEMORY_PER_CHARACTER + bytes);
  }

  /** Whether enough has been added since `startTurn` that other calls should run. */
  get isTurnOver(): boolean {
    return this.#inTurn > CHARACTERS_PER_TURN;
  }

  startTurn(): void {
    this.#inTurn = 0;
  }

  /** A value that passes through as it is. */
  addValue(value: unknown): void {
    if (typeof value === 'string') this.add(quotedLength(value));
    else if (typeof value === 'number')
      this.add(Number.isInteger(value) && Math.abs(value) < 1e5 ? SCALAR_CHARACTERS : String(value).length);
    else if (typeof value !== 'object' || value === null) this.add(SCALAR_CHARACTERS);
    else if (value instanceof ExactNumber) this.add(value.digits.length, EXACT_NUMBER_BYTES);
    else if (Array.isArray(value)) this.#addList(value);
    else this.#addObject(value as Record<string, unknown>);
  }

  #addList(list: unknown[]): void {
    this.add(list.length + 2, ITEM_BYTES * list.length);
    for (const item of list) this.addValue(item);
  }

  #addObject(object: Record<string, unknown>): void {
    this.add(2);
    for (const key of Object.keys(object)) {
      this.add(quotedLength(key) + 2);
      this.addValue(object[key]);
    }
  }

  /** Charges what is still uncharged. */
  finish(): void {
    this.#meter.flush();
  }
}

function quotedLength(text: string): number {
  let length = text.length + 2;
  if (!NEEDS_ESCAPE.test(text)) return length;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code === 0x22 || code === 0x5c || code === 0x0a || code === 0x0d || code === 0x09) length++;
    else if (code < 0x20) length += CONTROL_ESCAPE_CHARACTERS;
  }
  return length;
}
