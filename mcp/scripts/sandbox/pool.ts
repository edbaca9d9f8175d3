import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { compileQuickJs } from './compile-quickjs.js';

/** Scripts mostly wait for backends, so this need not follow the number of cores. */
export const MOST_WORKERS = 8;
const IDLE_MS = 60_000;

export interface Lease {
  worker: Worker;
  /** `end` for a worker that may be busy, or is not worth keeping. Only the first call counts. */
  release(how: 'keep' | 'end'): void;
}

interface Waiter {
  owner: string;
  grant(): void;
}

// One pool for the process, since all instances of weft in it share the cores.
const idle = new Map<Worker, NodeJS.Timeout>();
const heldBy = new Map<string, number>();
const waiters = new Set<Waiter>();
let held = 0;

/** An owner gets another worker only while more are free than it holds, so each leaves room for the next. */
function mayTake(owner: string): boolean {
  return (heldBy.get(owner) ?? 0) < MOST_WORKERS - held;
}

/** Calls `onGranted` once a worker is free, which may be at once. The result gives up the wait. */
export function leaseWorker(owner: string, onGranted: (lease: Lease) => void): () => void {
  const waiter = { owner, grant: () => onGranted(take(owner)) };
  if (mayTake(owner)) waiter.grant();
  else waiters.add(waiter);
  return () => void waiters.delete(waiter);
}

function take(owner: string): Lease {
  const worker = takeIdle() ?? startWorker();
  count(owner, 1);
  let isReleased = false;
  return {
    worker,
    release(how) {
      if (isReleased) return;
      isReleased = true;
      if (how === 'keep') keepIdle(worker);
      else void worker.terminate();
      count(owner, -1);
      serveWaiters();
    },
  };
}

function count(owner: string, change: number): void {
  const own = (heldBy.get(owner) ?? 0) + change;
  if (own > 0) heldBy.set(owner, own);
  else heldBy.delete(owner);
  held += change;
}

function serveWaiters(): void {
  const fewestFirst = [...waiters].sort((a, b) => (heldBy.get(a.owner) ?? 0) - (heldBy.get(b.owner) ?? 0));
  for (const waiter of fewestFirst) {
    if (!mayTake(waiter.owner)) continue;
    waiters.delete(waiter);
    waiter.grant();
  }
}

function takeIdle(): Worker | undefined {
  const worker = [...idle.keys()].at(-1);
  if (!worker) return undefined;
  forget(worker);
  worker.ref();
  return worker;
}

function keepIdle(worker: Worker): void {
  function retire(): void {
    forget(worker);
    void worker.terminate();
  }
  worker.unref();
  idle.set(worker, setTimeout(retire, IDLE_MS).unref());
}

function forget(worker: Worker): void {
  clearTimeout(idle.get(worker));
  idle.delete(worker);
}

function startWorker(): Worker {
  const worker = new Worker(createRequire(import.meta.url).resolve('#script-worker'), {
    workerData: compileQuickJs(),
    env: {},
    execArgv: [],
    resourceLimits: { stackSizeMb: 16 },
    // Nothing that a library prints may reach stdout, which carries the protocol.
    stdout: true,
    stderr: true,
  });
  // Whoever holds it is told by its exit.
  worker.on('error', () => {});
  worker.once('exit', () => forget(worker));
  return worker;
}
