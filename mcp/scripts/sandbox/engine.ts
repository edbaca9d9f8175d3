import { takeImage } from './memory-image.js';
import { loadQuickJs, type QuickJs } from './quickjs.js';
import { createRealm, type Realm } from './realm.js';

const PAGE_BYTES = 64 * 1024;
// What this build of QuickJS asks for at its start.
const LEAST_PAGES = 256;
// Emscripten grows a memory by a twentieth or more, so it could never use less room than this.
const LEAST_ROOM = 0.06;
const STACK_BYTES = 1024 ** 2;
// More than can lie in the heap before the first block that is asked for here.
const EARLY_HEAP_BYTES = 16 * 1024;

export interface Engine extends Pick<QuickJs, 'hasJobs' | 'runJobs'> {
  maxBytes: number;
  /** A realm in which nothing has run. */
  takeRealm(): Realm;
  /** Makes it as it was when it was new, to the byte; what it has grown by is zeros. False when it cannot be, and must be dropped. */
  reset(): boolean;
  isOutOfMemory(): boolean;
  memory: WebAssembly.Memory;
}

/**
 * A new instance of QuickJS in a new memory. The bound is the memory's own maximum, since QuickJS's count of what it
 * allocates misses typed arrays. `shouldStop` is asked now and then while a script computes.
 */
export async function createEngine(
  wasmModule: WebAssembly.Module,
  maxBytes: number,
  shouldStop: () => boolean,
): Promise<Engine> {
  const maximum = Math.max(LEAST_PAGES, Math.floor(maxBytes / PAGE_BYTES));
  const wasmMemory = new WebAssembly.Memory({ initial: LEAST_PAGES, maximum });
  const grow = wasmMemory.grow.bind(wasmMemory);
  let lastGrowthFailed = false;
  // Emscripten asks for more than it needs, and then for less, so only the last try counts.
  wasmMemory.grow = (pages) => {
    lastGrowthFailed = true;
    const room = maximum - wasmMemory.buffer.byteLength / PAGE_BYTES - pages;
    const before = grow(room > 0 && room < maximum * LEAST_ROOM ? pages + room : pages);
    lastGrowthFailed = false;
    return before;
  };
  const quickjs = await loadQuickJs({ wasmModule, wasmMemory, stackBytes: STACK_BYTES, shouldStop });
  const heapStart = quickjs.firstBlock - EARLY_HEAP_BYTES;
  const first = createRealm(quickjs);
  const restore = takeImage(wasmMemory, { heapStart, stackBytes: STACK_BYTES, malloc: quickjs.malloc });
  const taken: Realm[] = [];
  return {
    hasJobs: quickjs.hasJobs,
    runJobs: quickjs.runJobs,
    maxBytes,
    takeRealm() {
      const realm = taken.length === 0 ? first : createRealm(quickjs);
      taken.push(realm);
      return realm;
    },
    reset() {
      if (lastGrowthFailed || !restore()) return false;
      for (const realm of taken.splice(0)) if (realm !== first) realm.context.forget();
      first.host = undefined;
      return true;
    },
    isOutOfMemory: () => lastGrowthFailed,
    memory: wasmMemory,
  };
}
