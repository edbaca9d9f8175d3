import { takeTurn } from './take-turn.js';

/** Work that can be paused wherever it yields. */
export type Steps<Value> = Generator<void, Value>;

export function atOnce<Value>(steps: Steps<Value>): Value {
  for (;;) {
    const { done, value } = steps.next();
    if (done) return value;
  }
}

/** With calls served in between. */
export async function inTurns<Value>(steps: Steps<Value>): Promise<Value> {
  for (;;) {
    await takeTurn();
    const { done, value } = steps.next();
    if (done) return value;
  }
}
