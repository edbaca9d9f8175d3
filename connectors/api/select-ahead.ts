import { setImmediate as nextTurn } from 'node:timers/promises';
import { type MemoryAccount, Meter, temporaryAccount } from '../../core/memory.js';
import { type Select, type Selecting, selectAt } from './compile-selection.js';

/**
 * Cuts a large answer to its selection while other calls go on. Undefined when any of it has the wrong shape: only a
 * walk in one go knows the place of that.
 */
export async function selectAhead(
  select: Select,
  value: unknown,
  { memory, withheld }: { memory: MemoryAccount; withheld: Selecting['withheld'] },
): Promise<unknown> {
  const account = temporaryAccount(memory);
  const later: (() => void)[] = [];
  const state: Selecting = { mismatches: [], omitted: 0, meter: new Meter(account), withheld, later };
  const selected = selectAt(0, select, value, state);
  for (const step of later) {
    if (state.mismatches.length > 0) break;
    await nextTurn();
    step();
  }
  state.meter.flush();
  await nextTurn();
  if (state.mismatches.length === 0) return selected;
  account.close();
  return undefined;
}
