import { setTimeout as sleep } from 'node:timers/promises';
import { randomToken } from '../../core/random-token.js';
import type { Store } from '../../gateway/cache/store.js';

const POLL_MS = 100;
const KEPT_MS = 10_000;
const RETRY_MS = 500;
const MOST_RETRIES = 600;
const MOST_DELAYED = 1000;
// It changes with each letter, so that a replica reads one key, however many of its calls wait.
const LAST_POSTED = 'mail';

/** Gets a short text to the request that waits for it, on whichever replica that is. */
export interface Mailbox {
  /** Gives the way to stop waiting. */
  expect(address: string, onLetter: (text: string) => void): () => void;
  /** It never rejects. A letter that nobody waits for is lost. */
  post(address: string, text: string): Promise<void>;
}

interface Waiter {
  address: string;
  onLetter(text: string): void;
  /** What `LAST_POSTED` held when its address was last read. */
  checked?: string;
}

/** It polls. Pub/sub would need a second connection, and rights that a Redis user for the cache may lack. */
export function createMailbox({ records, state }: Store): Mailbox {
  const isShared = state() !== 'memory';
  const waiters = new Set<Waiter>();
  let isPolling = false;
  let delayed = 0;

  function deliver(waiter: Waiter, text: string): void {
    if (waiters.delete(waiter)) waiter.onLetter(text);
  }

  async function collect(waiter: Waiter, lastPosted: string): Promise<void> {
    const key = `mail:${waiter.address}`;
    const text = await records.read(key);
    waiter.checked = lastPosted;
    if (text !== undefined && (await records.take(key))) deliver(waiter, text);
  }

  async function poll(): Promise<void> {
    isPolling = true;
    while (waiters.size > 0) {
      await sleep(POLL_MS, undefined, { ref: false });
      const lastPosted = waiters.size > 0 ? await records.read(LAST_POSTED).catch(() => undefined) : undefined;
      if (lastPosted === undefined) continue;
      const due = [...waiters].filter(({ checked }) => checked !== lastPosted);
      await Promise.allSettled(due.map((waiter) => collect(waiter, lastPosted)));
    }
    isPolling = false;
  }

  async function trySending(address: string, text: string): Promise<boolean> {
    try {
      await records.write(`mail:${address}`, text, KEPT_MS);
      await records.write(LAST_POSTED, randomToken(), KEPT_MS);
      return true;
    } catch {
      return false;
    }
  }

  async function sendWhenBack(address: string, text: string): Promise<void> {
    delayed++;
    for (let tries = 0; tries < MOST_RETRIES; tries++) {
      await sleep(RETRY_MS, undefined, { ref: false });
      if (await trySending(address, text)) break;
    }
    delayed--;
  }

  return {
    expect(address, onLetter) {
      const waiter = { address, onLetter };
      waiters.add(waiter);
      if (isShared && !isPolling) void poll();
      return () => void waiters.delete(waiter);
    },
    async post(address, text) {
      const here = [...waiters].find((waiter) => waiter.address === address);
      if (here) return deliver(here, text);
      const isSent = !isShared || (await trySending(address, text));
      if (!isSent && delayed < MOST_DELAYED) void sendWhenBack(address, text);
    },
  };
}
