import release from '@jitl/quickjs-wasmfile-release-sync';
import {
  newQuickJSWASMModuleFromVariant,
  newVariant,
  type QuickJSRuntime,
  type QuickJSSyncVariant,
} from 'quickjs-emscripten-core';
import { takeImage } from './memory-image.js';
import { createRealm, type Realm } from './realm.js';

const PAGE_BYTES = 64 * 1024;
// What this build of QuickJS asks for at its start.
const LEAST_PAGES = 256;
const STACK_BYTES = 1024 ** 2;
// More than can lie in the heap before the first block that is asked for here.
const EARLY_HEAP_BYTES = 16 * 1024;

export interface Engine {
  runtime: QuickJSRuntime;
  maxBytes: number;
  /** A realm in which nothing has run. */
  takeRealm(): Realm;
  /** Makes it as it was when it was new, to the byte. False when it cannot be, and must be dropped. */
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
    const before = grow(pages);
    lastGrowthFailed = false;
    return before;
  };
  const variant = newVariant(release as unknown as QuickJSSyncVariant, { wasmModule, wasmMemory });
  const quickjs = await newQuickJSWASMModuleFromVariant(variant);
  const { _malloc: malloc } = (quickjs as unknown as { module: { _malloc(bytes: number): number } }).module;
  const heapStart = malloc(1) - EARLY_HEAP_BYTES;
  const runtime = quickjs.newRuntime({ maxStackSizeBytes: STACK_BYTES });
  runtime.setInterruptHandler(shouldStop);
  const first = createRealm(runtime);
  const restore = takeImage(wasmMemory, { heapStart, stackBytes: STACK_BYTES, malloc });
  let taken = 0;
  return {
    runtime,
    maxBytes,
    takeRealm() {
      taken++;
      return taken === 1 ? first : createRealm(runtime);
    },
    reset() {
      // The library keeps its own record of each further realm, outside the memory.
      if (taken > 1 || lastGrowthFailed || !restore()) return false;
      taken = 0;
      first.host = undefined;
      return true;
    },
    isOutOfMemory: () => lastGrowthFailed,
    memory: wasmMemory,
  };
}
