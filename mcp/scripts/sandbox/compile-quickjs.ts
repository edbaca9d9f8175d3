import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

let compiled: WebAssembly.Module | undefined;

/** Workers that are given the same module share its machine code, so a new one need not optimise it again. */
export function compileQuickJs(): WebAssembly.Module {
  const file = (): string => createRequire(import.meta.url).resolve('@jitl/quickjs-wasmfile-release-sync/wasm');
  compiled ??= new WebAssembly.Module(readFileSync(file()));
  return compiled;
}
