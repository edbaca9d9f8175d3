import { setImmediate as nextTurn } from 'node:timers/promises';

let last: Promise<unknown> = Promise.resolve();

/** Resolves in a turn of the event loop that no other caller gets, so that long steps never add up to one stall. */
export function takeTurn(): Promise<unknown> {
  last = last.then(() => nextTurn());
  return last;
}
