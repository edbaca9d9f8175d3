import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import type { Problem } from '../problem.js';
import { slicesOf } from '../sha256.js';
import { takeTurn } from '../take-turn.js';
import { type JobInput, sizeOf } from './job-input.js';

// V8 collects garbage only as it nears its limit, so a job is given a large one only when it has shown the need.
const USUAL_HEAP_MB = 700;
const LARGEST_HEAP_MB = 8192;
// Each can take a gigabyte.
const MOST_THREADS = 3;
// The next job of a load follows within this. A thread has its libraries loaded and compiled by then, which takes a second.
const IDLE_MS = 1000;
const PREPARED_MS = 10_000;

/** A job's long texts go first, in slices. */
export type JobMessage = { index: number; slice: string } | { module: string; json: string } | { imports: string[] };

export type JobOutcome = { output: ArrayBuffer } | { problems: Problem[] };

interface Waiting {
  module: string;
  input: JobInput;
  heapMb: number;
  resolve(outcome: JobOutcome): void;
  reject(error: unknown): void;
}

const waiting: Waiting[] = [];
/** Each with its timer. */
const idle = new Map<Worker, NodeJS.Timeout>();
let busy = 0;
let isServing = false;

/** From now on, no job runs on the main thread, and one core is left to calls. */
export function makeRoomForCalls(): void {
  isServing = true;
}

export function isServingCalls(): boolean {
  return isServing;
}

/** Whether even a small job is better off in a thread. */
export function prefersThreads(): boolean {
  return isServing || busy + idle.size > 0;
}

/** Has a thread import these modules, for a job that is about to come. */
export function prepareThread(modules: URL[]): void {
  const worker = startThread(USUAL_HEAP_MB);
  const message: JobMessage = { imports: modules.map(String) };
  worker.postMessage(message);
  worker.unref();
  idle.set(worker, setTimeout(end, PREPARED_MS, worker).unref());
}

export function runInThread(module: string, input: JobInput): Promise<JobOutcome> {
  return new Promise((resolve, reject) => {
    waiting.push({ module, input, heapMb: USUAL_HEAP_MB, resolve, reject });
    startWaiting();
  });
}

function startWaiting(): void {
  const places = Math.min(MOST_THREADS, Math.max(1, availableParallelism() - Number(isServing)));
  // The largest first, so that none is left to run alone at the end.
  waiting.sort((a, b) => sizeOf(a.input) - sizeOf(b.input));
  while (busy < places && waiting.length > 0) run(waiting.pop() as Waiting);
}

function run(job: Waiting): void {
  const isUsual = job.heapMb === USUAL_HEAP_MB;
  const worker = (isUsual && takeIdle()) || startThread(job.heapMb);
  function finish({ isReusable }: { isReusable: boolean }): void {
    worker.off('message', onOutcome).off('error', onError).unref();
    busy--;
    if (isReusable) idle.set(worker, setTimeout(end, IDLE_MS, worker).unref());
    else end(worker);
    startWaiting();
  }
  function onOutcome(outcome: JobOutcome): void {
    job.resolve(outcome);
    finish({ isReusable: isUsual });
  }
  function onError(error: NodeJS.ErrnoException): void {
    if (isUsual && error.code === 'ERR_WORKER_OUT_OF_MEMORY') waiting.push({ ...job, heapMb: LARGEST_HEAP_MB });
    else job.reject(error);
    finish({ isReusable: false });
  }
  busy++;
  worker.on('message', onOutcome).on('error', onError).ref();
  void send(worker, job);
}

async function send(worker: Worker, { module, input }: Waiting): Promise<void> {
  const post = (message: JobMessage): void => worker.postMessage(message);
  for (const [index, text] of input.texts.entries()) {
    for (const slice of slicesOf(text)) {
      if (isServing) await takeTurn();
      post({ index, slice });
    }
  }
  post({ module, json: input.json });
}

function takeIdle(): Worker | undefined {
  const [worker] = idle.keys();
  if (!worker) return undefined;
  clearTimeout(idle.get(worker));
  idle.delete(worker);
  return worker;
}

function startThread(maxOldGenerationSizeMb: number): Worker {
  const worker = new Worker(new URL('./derive-thread.js', import.meta.url), {
    // Most of what a job makes lives until its end, so a small young generation would copy it many times.
    resourceLimits: { maxOldGenerationSizeMb, maxYoungGenerationSizeMb: 192, stackSizeMb: 32 },
    // Nothing that a library prints may reach stdout, which carries the protocol.
    stdout: true,
  });
  return worker.on('error', () => end(worker));
}

function end(worker: Worker): void {
  idle.delete(worker);
  void worker.terminate();
}
