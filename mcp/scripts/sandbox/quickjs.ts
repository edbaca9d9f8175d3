// QuickJS through its C interface. Its usual wrapper, quickjs-emscripten-core, adds about a third to a small script's time in its worker.
import type {
  BorrowedHeapCharPointer,
  EvalDetectModule,
  EvalFlags,
  HostRefId,
  IntrinsicsFlags,
  JSContextPointer,
  JSContextPointerPointer,
  JSValueConstPointer,
  JSValueConstPointerPointer,
  JSValuePointer,
  QuickJSSyncVariant,
} from '@jitl/quickjs-ffi-types';
import release from '@jitl/quickjs-wasmfile-release-sync';
import { openHeap } from './heap.js';

const ALL_INTRINSICS = 0 as IntrinsicsFlags;
const NO_GUESS = 0 as EvalDetectModule;
const EVAL_TYPES = { global: 0 as EvalFlags, module: 1 as EvalFlags };
const ALL_JOBS = -1;

/** A value inside QuickJS. */
export type Value = JSValuePointer | JSValueConstPointer;
/** Whoever gets one frees it, or leaves it to the reset of the memory. */
export type OwnValue = JSValuePointer;
export type Outcome = { value: OwnValue; error?: undefined } | { error: OwnValue };
/** Its arguments live until it returns. */
export type HostFunction = (...args: Value[]) => string | boolean | undefined;

/** One set of globals. */
export interface Context {
  evaluate(code: string, file: string, type: keyof typeof EVAL_TYPES): Outcome;
  call(callee: Value, args: Value[]): Outcome;
  memberOf(holder: Value, key: string): OwnValue;
  newValue(value: string | number | boolean): OwnValue;
  newFunction(name: string, implementation: HostFunction): OwnValue;
  isString(value: Value): boolean;
  /** Undefined when it has more than `most` characters. */
  textOf(value: Value, most: number): string | undefined;
  numberOf(value: Value): number;
  free(value: OwnValue): void;
  dispose(): void;
  /** For one that has gone with the reset of the memory. */
  forget(): void;
}

export interface QuickJs {
  newContext(): Context;
  hasJobs(): boolean;
  /** Runs jobs until none is left, or one throws. */
  runJobs(): void;
  /** Where the first block of the heap was put. */
  firstBlock: number;
  malloc(bytes: number): number;
}

export interface QuickJsOptions {
  wasmModule: WebAssembly.Module;
  wasmMemory: WebAssembly.Memory;
  stackBytes: number;
  /** It is asked now and then while a script computes. */
  shouldStop(): boolean;
}

export async function loadQuickJs({
  wasmModule,
  wasmMemory,
  stackBytes,
  shouldStop,
}: QuickJsOptions): Promise<QuickJs> {
  const variant = release as unknown as QuickJSSyncVariant;
  const load = await variant.importModuleLoader();
  if (typeof load !== 'function') throw new Error("QuickJS's loader has an unknown form.");
  const module = await load({
    wasmMemory,
    instantiateWasm(imports, onSuccess) {
      const instance = new WebAssembly.Instance(wasmModule, imports);
      onSuccess(instance);
      return instance.exports;
    },
  });
  const ffi = new (await variant.importFFI())(module);
  const heap = openHeap(module);
  // QuickJS notes here which context ran its last job.
  const lastContext = heap.malloc(Uint32Array.BYTES_PER_ELEMENT) as JSContextPointerPointer;
  const runtime = ffi.QTS_NewRuntime();
  const functionsOf = new Map<JSContextPointer, HostFunction[]>();

  function newValue(context: JSContextPointer, value: string | number | boolean): JSValuePointer {
    if (typeof value === 'number') return ffi.QTS_NewFloat64(context, value);
    if (typeof value === 'boolean')
      return ffi.QTS_DupValuePointer(context, value ? ffi.QTS_GetTrue() : ffi.QTS_GetFalse());
    return heap.withText(value, (start) => ffi.QTS_NewString(context, start as BorrowedHeapCharPointer));
  }

  function noModules(): never {
    throw new Error('No module loader is enabled.');
  }

  module.callbacks = {
    callFunction(_asyncify, context, _this, count, list, id) {
      const args: Value[] = [];
      for (let index = 0; index < count; index++) args.push(ffi.QTS_ArgvGetJSValueConstPointer(list, index));
      const result = functionsOf.get(context)?.[id - 1]?.(...args);
      return result === undefined ? (0 as JSValuePointer) : newValue(context, result);
    },
    shouldInterrupt: () => (shouldStop() ? 1 : 0),
    freeHostRef() {},
    loadModuleSource: noModules,
    normalizeModule: noModules,
  };
  ffi.QTS_RuntimeSetMaxStackSize(runtime, stackBytes);
  ffi.QTS_RuntimeEnableInterruptHandler(runtime);

  function newContext(): Context {
    const context = ffi.QTS_NewContext(runtime, ALL_INTRINSICS);
    const functions: HostFunction[] = [];
    functionsOf.set(context, functions);
    const free = (value: JSValuePointer): void => ffi.QTS_FreeValuePointer(context, value);
    const forget = (): void => void functionsOf.delete(context);
    const lengthKey = newValue(context, 'length');

    function lengthOf(text: Value): number {
      const member = ffi.QTS_GetProp(context, text, lengthKey);
      const length = ffi.QTS_GetFloat64(context, member);
      free(member);
      return length;
    }

    function outcomeOf(value: JSValuePointer): Outcome {
      const error = ffi.QTS_ResolveException(context, value);
      if (!error) return { value };
      free(value);
      return { error };
    }

    return {
      evaluate: (code, file, type) =>
        heap.withText(code, (start, bytes) =>
          outcomeOf(ffi.QTS_Eval(context, start as BorrowedHeapCharPointer, bytes, file, NO_GUESS, EVAL_TYPES[type])),
        ),
      call: (callee, args) =>
        heap.withWords(args, (list) =>
          outcomeOf(
            ffi.QTS_Call(context, callee, ffi.QTS_GetUndefined(), args.length, list as JSValueConstPointerPointer),
          ),
        ),
      memberOf(holder, key) {
        const name = newValue(context, key);
        const member = ffi.QTS_GetProp(context, holder, name);
        free(name);
        return member;
      },
      newValue: (value) => newValue(context, value),
      newFunction(name, implementation) {
        const id = functions.push(implementation) as HostRefId;
        return ffi.QTS_NewFunction(context, name, 0, false, id);
      },
      isString(value) {
        const type = ffi.QTS_Typeof(context, value);
        const name = heap.textAt(type);
        module._free(type);
        return name === 'string';
      },
      textOf(value, most) {
        if (lengthOf(value) > most) return undefined;
        const start = ffi.QTS_GetString(context, value);
        const text = heap.textAt(start);
        ffi.QTS_FreeCString(context, start);
        return text;
      },
      numberOf: (value) => ffi.QTS_GetFloat64(context, value),
      free,
      dispose() {
        forget();
        free(lengthKey);
        ffi.QTS_FreeContext(context);
      },
      forget,
    };
  }

  return {
    newContext,
    hasJobs: () => ffi.QTS_IsJobPending(runtime) !== 0,
    runJobs() {
      const result = ffi.QTS_ExecutePendingJob(runtime, ALL_JOBS, lastContext);
      ffi.QTS_FreeValuePointerRuntime(runtime, result);
    },
    firstBlock: lastContext,
    malloc: heap.malloc,
  };
}

/** For code that is no script's, and must not throw. */
export function succeeded(outcome: Outcome): OwnValue {
  if (outcome.error !== undefined) throw new Error('QuickJS could not set up a script.');
  return outcome.value;
}
