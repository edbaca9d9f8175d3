import { setTimeout as sleep } from 'node:timers/promises';
import type { Records } from '../../core/records.js';

const POLL_MS = 200;
const KEPT_MS = 600_000;
const TO_OPEN_MS = 5000;
// Hosts commonly give up on a call after a minute.
const TO_FINISH_MS = 50_000;

type Step = 'unopened' | 'unfinished';

/** Lets a call wait, on any replica, for the person who has agreed to open a link. No method rejects. */
export interface ConnectProgress {
  expect(path: string): Promise<void>;
  /** The page is past this step. It only removes a record, so a stranger's visit costs no room. */
  pass(step: Step, path: string): Promise<void>;
  /** Resolves when the person is done, has not come, or is taking long. */
  wait(path: string, signal?: AbortSignal): Promise<void>;
}

export function createConnectProgress(records: Records): ConnectProgress {
  async function isPassed(step: Step, path: string, withinMs: number, signal?: AbortSignal): Promise<boolean> {
    const giveUpAt = performance.now() + withinMs;
    while ((await records.read(`${step}:${path}`)) !== undefined) {
      if (performance.now() > giveUpAt) return false;
      await sleep(POLL_MS, undefined, { signal });
    }
    return true;
  }

  async function wait(path: string, signal?: AbortSignal): Promise<void> {
    if (await isPassed('unopened', path, TO_OPEN_MS, signal)) await isPassed('unfinished', path, TO_FINISH_MS, signal);
  }

  return {
    async expect(path) {
      await Promise.allSettled(['unopened', 'unfinished'].map((step) => records.write(`${step}:${path}`, '', KEPT_MS)));
    },
    async pass(step, path) {
      await records.take(`${step}:${path}`).catch(() => {});
    },
    wait: (path, signal) => wait(path, signal).catch(() => {}),
  };
}
