// Emscripten lays a memory out as static data, then a stack that grows down, then a heap that grows up.
const STATIC_BYTES = 128 * 1024;
const PROBE_BYTES = 1024 ** 2;
const BLOCK_BYTES = 64 * 1024;
const CLEAN_LINE = Buffer.alloc(64);

export interface ImageOptions {
  /** Where the stack ends and the heap begins, or a little before. */
  heapStart: number;
  stackBytes: number;
  malloc(bytes: number): number;
}

/**
 * Notes what a memory holds now, and gives a function that makes every byte the same again, or says that it cannot.
 * Copying all of a memory would cost as much as a new engine, so only the parts that were used are written.
 */
export function takeImage(memory: WebAssembly.Memory, { heapStart, stackBytes, malloc }: ImageOptions): () => boolean {
  const size = memory.buffer.byteLength;
  let bytes = Buffer.from(memory.buffer);
  let words = new Uint32Array(memory.buffer, 0, STATIC_BYTES / 4);
  const statics = words.slice();
  // QuickJS checks its stack only between frames, so it may pass its bound a little.
  const stackLimit = heapStart - stackBytes - BLOCK_BYTES;
  const stackTop = heapStart - BLOCK_BYTES;

  /** Pages that were never written are all one page of zeros, so comparing them with themselves is quickest. */
  function isClean(start: number, end: number): boolean {
    const second = start + CLEAN_LINE.length;
    if (CLEAN_LINE.compare(bytes, start, second) !== 0) return false;
    return bytes.compare(bytes, start, end - CLEAN_LINE.length, second, end) === 0;
  }

  // The heap's end is a word of the static data: of those that a large allocation changes, the highest address.
  const before = Buffer.from(bytes.subarray(heapStart, heapStart + PROBE_BYTES));
  malloc(PROBE_BYTES);
  const changed = words.filter((word, index) => word !== statics[index] && word <= size);
  const highest = Math.max(...changed);
  const endIndex = words.findIndex((word, index) => word === highest && word !== statics[index]);
  const heapEnd = statics[endIndex] ?? 0;
  if (heapEnd <= heapStart || heapEnd > heapStart + PROBE_BYTES)
    throw new Error("QuickJS's memory has an unknown layout.");
  const heap = Buffer.from(before.subarray(0, heapEnd - heapStart));

  function restore(): boolean {
    if (bytes.buffer !== memory.buffer) {
      bytes = Buffer.from(memory.buffer);
      words = new Uint32Array(memory.buffer, 0, STATIC_BYTES / 4);
    }
    if (!isClean(stackLimit - BLOCK_BYTES, stackLimit)) return false;
    // Most scripts touch only the top of the stack, and reading the rest costs less than writing it.
    bytes.fill(0, isClean(stackLimit, stackTop) ? stackTop : stackLimit, heapStart);
    bytes.fill(0, heapEnd, words[endIndex]);
    bytes.set(heap, heapStart);
    words.set(statics);
    return true;
  }
  restore();
  return restore;
}
