import { createGuest, type Guest, type GuestHost } from './guest.js';
import { type Context, type HostFunction, type QuickJs, succeeded, type Value } from './quickjs.js';

const HOST_FUNCTIONS = ['call', 'log', 'returned', 'threw', 'markNumbers', 'mark', 'seed'] as const;
const NAMES = HOST_FUNCTIONS.join(', ');

export type HostFunctions = Record<keyof GuestHost, HostFunction>;

/** A context for one script, which has nothing but the language and what `createGuest` adds. */
export interface Realm {
  context: Context;
  guest: Record<keyof Guest, Value>;
  /** Those of the script that runs in it. */
  host?: HostFunctions;
  dispose(): void;
}

export function createRealm(quickjs: QuickJs): Realm {
  const context = quickjs.newContext();
  const functions = HOST_FUNCTIONS.map((name) => context.newFunction(name, (...args) => realm.host?.[name](...args)));
  const factory = succeeded(context.evaluate(`(${NAMES}) => (${createGuest})({ ${NAMES} })`, 'weft.js', 'global'));
  const made = succeeded(context.call(factory, functions));
  const guest = { start: context.memberOf(made, 'start'), answer: context.memberOf(made, 'answer') };
  for (const value of [...functions, factory, made]) context.free(value);

  function dispose(): void {
    for (const value of Object.values(guest)) context.free(value);
    context.dispose();
  }

  const realm: Realm = { context, guest, dispose };
  return realm;
}
