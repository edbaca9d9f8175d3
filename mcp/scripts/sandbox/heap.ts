import type { EmscriptenModule } from '@jitl/quickjs-ffi-types';

const WORD_BYTES = 4;
const MOST_BYTES_PER_CHARACTER = 3;
const LONE_SURROGATE = /\p{Surrogate}/gu;

/** What is copied into and out of a WebAssembly memory. */
export interface Heap {
  /** Throws when the memory is full. */
  malloc(bytes: number): number;
  /** The text is JavaScript or JSON. It lies in the memory as UTF-8, ended by a zero, while `use` runs. */
  withText<Result>(text: string, use: (start: number, bytes: number) => Result): Result;
  withWords<Result>(words: number[], use: (start: number) => Result): Result;
  /** The text up to the next zero, or undefined when it has more than `most` characters. */
  textAt(start: number, most: number): string | undefined;
}

export function openHeap(module: EmscriptenModule): Heap {
  let view = module.HEAPU8;
  let buffer = Buffer.from(view.buffer);

  /** Any allocation may grow the memory, which empties the views of it. */
  function memory(): Buffer {
    if (view !== module.HEAPU8) {
      view = module.HEAPU8;
      buffer = Buffer.from(view.buffer);
    }
    return buffer;
  }

  function present(address: number): number {
    if (address === 0) throw new Error("QuickJS's memory is full.");
    return address;
  }

  const malloc = (bytes: number): number => present(module._malloc(bytes));

  return {
    malloc,
    withText(given, use) {
      // UTF-8 has no half of a pair, and an escape means the same in both languages.
      const text = given.replace(LONE_SURROGATE, (half) => `\\u${half.charCodeAt(0).toString(16)}`);
      const bytes = Buffer.byteLength(text);
      const start = malloc(bytes + 1);
      memory().write(text, start, bytes);
      memory()[start + bytes] = 0;
      const result = use(start, bytes);
      module._free(start);
      return result;
    },
    withWords(words, use) {
      const start = malloc(words.length * WORD_BYTES);
      for (const [index, word] of words.entries()) memory().writeUInt32LE(word, start + index * WORD_BYTES);
      const result = use(start);
      module._free(start);
      return result;
    },
    textAt(start, most) {
      const end = memory().indexOf(0, present(start));
      if (end - start > most * MOST_BYTES_PER_CHARACTER) return undefined;
      const text = memory().toString('utf8', start, end);
      return text.length > most ? undefined : text;
    },
  };
}
