import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { compileQuickJs } from './compile-quickjs.js';
import type { FromWorker, ToWorker } from './messages.js';

/** Scripts mostly wait for backends, so this need not follow the number of cores. */
const MOST_WORKERS = 8;
const IDLE_MS = 60_000;
// A memory never shrinks, so only the end of its worker gives it back. Until then, the next large script finds it ready.
const LARGE_MEMORY = 32 * 1024 ** 2;
const LARGE_LIFE_MS = 10_000;

export interface Lease {
  /** A new worker takes time to start up, which is not the script's. */
  isNew: boolean;
  send(messages: ToWorker[]): void;
  /** All the time that the worker has been busy, in milliseconds. It can be read while the worker computes. */
  busyTime(): number;
  /** Gives back a worker that has nothing to do, with the size of its memory. */
  keep(memoryBytes: number): void;
  /** For a worker that may be busy. */
  end(): void;
}

export interface Holder {
  /** It stands for the caller. */
  owner: string;
  /** A lease is given back once, and nothing is heard of its worker after that. */
  onGranted(lease: Lease): void;
  onMessage(message: FromWorker): void;
  onExit(): void;
}

interface Pooled {
  worker: Worker;
  holder?: Holder;
  /** On the clock of `performance.now()`. */
  endsAt: number;
  /** It runs while the worker is idle. */
  rest?: NodeJS.Timeout;
}

// One pool for the process, since all instances of weft in it share the cores.
const idle: Pooled[] = [];
const heldBy = new Map<string, number>();
const waiters = new Set<Holder>();
let held = 0;

function shareOf({ owner }: Holder): number {
  return heldBy.get(owner) ?? 0;
}

/** An owner gets another worker only while more are free than it holds, so each leaves room for the next. */
function mayTake(holder: Holder): boolean {
  return shareOf(holder) < MOST_WORKERS - held;
}

/** Grants a worker once one is free, which may be at once. The result gives up the wait. */
export function leaseWorker(holder: Holder): () => void {
  if (mayTake(holder)) grant(holder);
  else waiters.add(holder);
  return () => void waiters.delete(holder);
}

function grant(holder: Holder): void {
  const rested = takeIdle();
  const pooled = rested ?? startWorker();
  const { worker } = pooled;
  pooled.holder = holder;
  count(holder, 1);

  function leave(): void {
    pooled.holder = undefined;
    count(holder, -1);
    serveWaiters();
  }

  function end(): void {
    void worker.terminate();
    leave();
  }

  function keep(memoryBytes: number): void {
    const now = performance.now();
    if (memoryBytes > LARGE_MEMORY) pooled.endsAt = Math.min(pooled.endsAt, now + LARGE_LIFE_MS);
    if (now < pooled.endsAt) idle.push(pooled);
    else void worker.terminate();
    leave();
    // A waiter may have taken it at once.
    if (idle.includes(pooled)) letRest(pooled, Math.min(IDLE_MS, pooled.endsAt - now));
  }

  holder.onGranted({
    isNew: !rested,
    send: (messages) => worker.postMessage(messages),
    busyTime: () => worker.performance.eventLoopUtilization().active,
    keep,
    end,
  });
}

function count(holder: Holder, change: number): void {
  const own = shareOf(holder) + change;
  if (own > 0) heldBy.set(holder.owner, own);
  else heldBy.delete(holder.owner);
  held += change;
}

/** Whoever holds the fewest comes first. */
function serveWaiters(): void {
  let next: Holder | undefined;
  for (const waiter of waiters) if (!next || shareOf(waiter) < shareOf(next)) next = waiter;
  if (!next || !mayTake(next)) return;
  waiters.delete(next);
  grant(next);
  serveWaiters();
}

function takeIdle(): Pooled | undefined {
  const pooled = idle.pop();
  if (!pooled?.rest) return pooled;
  clearTimeout(pooled.rest);
  pooled.rest = undefined;
  pooled.worker.ref();
  return pooled;
}

function letRest(pooled: Pooled, ms: number): void {
  function retire(): void {
    forget(pooled);
    void pooled.worker.terminate();
  }
  pooled.worker.unref();
  pooled.rest = setTimeout(retire, ms).unref();
}

function forget(pooled: Pooled): void {
  clearTimeout(pooled.rest);
  if (idle.includes(pooled)) idle.splice(idle.indexOf(pooled), 1);
}

function startWorker(): Pooled {
  const worker = new Worker(createRequire(import.meta.url).resolve('#script-worker'), {
    workerData: compileQuickJs(),
    env: {},
    execArgv: [],
    resourceLimits: { stackSizeMb: 16 },
    // Nothing that a library prints may reach stdout, which carries the protocol.
    stdout: true,
    stderr: true,
  });
  const pooled: Pooled = { worker, endsAt: Number.POSITIVE_INFINITY };
  worker.on('message', (message: FromWorker) => pooled.holder?.onMessage(message));
  // Whoever holds it is told by its exit.
  worker.on('error', () => {});
  worker.once('exit', () => {
    forget(pooled);
    pooled.holder?.onExit();
  });
  return pooled;
}
