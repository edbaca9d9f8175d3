import { type QuickJSContext, type QuickJSHandle, type QuickJSRuntime, Scope } from 'quickjs-emscripten-core';
import { createGuest, type GuestHost } from './guest.js';

const HOST_FUNCTIONS = ['call', 'log', 'returned', 'threw', 'markNumbers'] as const;

export type HostFunctions = Record<keyof GuestHost, (...args: QuickJSHandle[]) => QuickJSHandle | undefined>;

/** A context for one script, which has nothing but the language and what `createGuest` adds. */
export interface Realm {
  context: QuickJSContext;
  guest: QuickJSHandle;
  /** Those of the script that runs in it. */
  host?: HostFunctions;
  dispose(): void;
}

export function createRealm(runtime: QuickJSRuntime): Realm {
  const scope = new Scope();
  const context = scope.manage(runtime.newContext());
  const host = scope.manage(context.newObject());
  for (const name of HOST_FUNCTIONS) {
    const implementation = context.newFunction(name, (...args) => realm.host?.[name](...args));
    implementation.consume((handle) => context.setProp(host, name, handle));
  }
  const factory = scope.manage(context.evalCode(`(${createGuest})`, 'weft.js', { type: 'global' }).unwrap());
  const guest = scope.manage(context.callFunction(factory, context.undefined, host).unwrap());
  const realm: Realm = { context, guest, dispose: () => scope.dispose() };
  return realm;
}
