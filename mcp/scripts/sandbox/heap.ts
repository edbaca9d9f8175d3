import type { EmscriptenModule } from '@jitl/quickjs-ffi-types';

const WORD_BYTES = 4;
const LONE_SURROGATE = /(\p{Surrogate})/u;

/** What is copied into and out of a WebAssembly memory. */
export interface Heap {
  /** Throws when the memory is full. */
  malloc(bytes: number): number;
  /** The text lies in the memory as UTF-8, ended by a zero, while `use` runs. */
  withText<Result>(text: string, use: (start: number, bytes: number) => Result): Result;
  withWords<Result>(words: number[], use: (start: number) => Result): Result;
  /** The text up to the next zero. */
  textAt(start: number): string;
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
    withText(text, use) {
      const encoded = LONE_SURROGATE.test(text) ? withHalves(text) : undefined;
      const bytes = encoded?.length ?? Buffer.byteLength(text);
      const start = malloc(bytes + 1);
      if (encoded) memory().set(encoded, start);
      else memory().write(text, start, bytes);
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
    textAt: (start) => memory().toString('utf8', present(start), memory().indexOf(0, start)),
  };
}

/** Node would replace half of a surrogate pair. QuickJS reads one that is encoded as any other character is. */
function withHalves(text: string): Buffer {
  const parts = text.split(LONE_SURROGATE).map((part, index) => {
    if (index % 2 === 0) return Buffer.from(part);
    const half = part.charCodeAt(0);
    return Buffer.of(0xe0 | (half >> 12), 0x80 | ((half >> 6) & 0x3f), 0x80 | (half & 0x3f));
  });
  return Buffer.concat(parts);
}
