// A worker thread's entry. It serves one call at a time: that call's script, and the curated scripts that it calls.
import { parentPort, workerData } from 'node:worker_threads';
import { createEngine, type Engine } from './engine.js';
import type { FromWorker, Overflow, ToWorker } from './messages.js';
import { type RunningScript, startScript } from './start-script.js';

interface Call {
  engine: Engine;
  largestValue: number;
  scripts: Map<number, RunningScript>;
  overflow?: Overflow;
}

let current: Call | undefined;
/** The messages that have come while an engine is being made. */
let backlog: ToWorker[] | undefined;
let isNew = true;

function post(message: FromWorker): void {
  parentPort?.postMessage(message);
}

function overflow(call: Call, what: Overflow): void {
  if (call.overflow) return;
  call.overflow = what;
  post({ type: 'overflow', overflow: what });
}

function step(call: Call, message: Extract<ToWorker, { script: number }>): void {
  const { engine, largestValue, scripts } = call;
  const id = message.script;
  if (message.type === 'start') {
    const onTooLarge = (): void => overflow(call, 'value');
    scripts.set(id, startScript(message.program, { id, realm: engine.takeRealm(), largestValue, post, onTooLarge }));
  } else {
    scripts.get(id)?.answer(message.call, message.json);
    if (message.wantsReceipt && scripts.has(id)) post({ type: 'taken', script: id, call: message.call });
  }
  while (engine.hasJobs() && !engine.isOutOfMemory()) engine.runJobs();
  if (engine.isOutOfMemory()) overflow(call, 'memory');
  const ending = call.overflow ? undefined : scripts.get(id)?.ending();
  if (!ending) return;
  post({ type: 'ended', script: id, ending, memoryBytes: memoryOf(call) });
  // The last one goes with the engine.
  if (scripts.size > 1) scripts.get(id)?.dispose();
  scripts.delete(id);
}

function memoryOf(call: Call | undefined): number {
  return call?.engine.memory.buffer.byteLength ?? 0;
}

/** A script cannot catch this, as it can an error about memory. */
function shouldStop(): boolean {
  if (current?.engine.isOutOfMemory()) overflow(current, 'memory');
  return current?.overflow !== undefined;
}

/** Nothing is left of the call before: its engine is either reset or replaced. */
async function open({ memoryBytes, largestValue }: Extract<ToWorker, { type: 'open' }>): Promise<void> {
  const used = current?.overflow ? undefined : current?.engine;
  current = undefined;
  const waiting: ToWorker[] = [];
  backlog = waiting;
  const isReset = used?.maxBytes === memoryBytes && used.reset();
  const engine = isReset ? used : await createEngine(workerData, memoryBytes, shouldStop);
  current = { engine, largestValue, scripts: new Map() };
  backlog = undefined;
  if (isNew) post({ type: 'opened' });
  isNew = false;
  for (const message of waiting) receive(message);
}

function receive(message: ToWorker): void {
  if (backlog) backlog.push(message);
  else if (message.type === 'open') void open(message);
  else if (message.type === 'close') post({ type: 'closed', memoryBytes: memoryOf(current) });
  else if (current && !current.overflow) tryStep(current, message);
}

function tryStep(call: Call, message: Extract<ToWorker, { script: number }>): void {
  try {
    step(call, message);
  } catch (error) {
    if (call.engine.isOutOfMemory()) overflow(call, 'memory');
    // Native recursion, as in a deep JSON.stringify, can use up the thread's own stack before QuickJS's.
    else if (error instanceof RangeError) overflow(call, 'stack');
    else throw error;
  }
}

parentPort?.on('message', (messages: ToWorker[]) => messages.forEach(receive));
