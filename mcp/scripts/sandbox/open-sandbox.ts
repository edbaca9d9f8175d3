import type { Limits } from '../../../config/schema.js';
import type { Ending, FromWorker, Overflow, Program, ToWorker } from './messages.js';
import { type Lease, leaseWorker } from './pool.js';

// What leaves the sandbox is parsed on the main thread, where it takes several times its size.
const MEMORY_PER_VALUE = 8;
// A script has only a few calls in flight, so copies of this size need no account.
const SMALL_REPLY = 16 * 1024;
const CLOSE_MS = 1000;
const LEAST_WAIT_MS = 20;

export type Stopped = { kind: 'stopped'; message: string };

export interface Reply {
  json: string;
  /** The worker has its own copy, or needs none. */
  onTaken(): void;
}

export interface ScriptEvents {
  /** It must not reject. */
  onCall(json: string): Promise<Reply>;
  onLog(line: string): void;
}

/** One call's worker, with one budget of time and memory for all of its scripts. */
export interface Sandbox {
  run(program: Program, events: ScriptEvents): Promise<Ending | Stopped>;
  /** Ends every script at once. */
  stop(message: string): void;
  close(): void;
}

type SandboxLimits = Pick<Limits, 'scriptTime' | 'scriptMemory'>;

/** `owner` stands for the caller, when workers are shared out. */
export function openSandbox(owner: string, limits: SandboxLimits): Sandbox {
  const { scriptTime, scriptMemory } = limits;
  const largestValue = Math.floor(scriptMemory / MEMORY_PER_VALUE);
  const scripts = new Map<number, ScriptEvents & { end(ending: Ending | Stopped): void }>();
  const untaken = new Map<string, Reply>();
  let lease: Lease | undefined;
  let stopped: Stopped | undefined;
  let clock: NodeJS.Timeout | undefined;
  let scriptCount = 0;
  /** The size of the worker's memory, while it is known to have nothing to do. */
  let idleBytes: number | undefined;
  /** Waking a worker is much of what a small script costs, so messages go together where they can. */
  const unsent: ToWorker[] = [];
  let isOpen = false;

  function send(message: ToWorker): void {
    unsent.push(message);
    if (isOpen) lease?.send(unsent.splice(0));
  }

  function endAll(message: string): void {
    stopped ??= { kind: 'stopped', message };
    stopWaiting();
    clearTimeout(clock);
    for (const { end } of scripts.values()) end(stopped);
    for (const reply of untaken.values()) reply.onTaken();
    scripts.clear();
    untaken.clear();
  }

  /** Without the size of its memory, the worker may be busy. */
  function release(memoryBytes?: number): void {
    clearTimeout(clock);
    const own = lease;
    lease = undefined;
    if (memoryBytes === undefined) own?.end();
    else own?.keep(memoryBytes);
  }

  function stop(message: string): void {
    endAll(message);
    release();
  }

  /** The worker's own busy time, read from outside, since a loop of slow native calls never lets it look at a clock. */
  function watchTime({ busyTime }: Lease): void {
    const start = busyTime();
    function check(): void {
      const left = scriptTime - (busyTime() - start);
      if (left > 0) clock = setTimeout(check, Math.max(left, LEAST_WAIT_MS));
      else stop(`The script computed for more than ${scriptTime}ms (limits.scriptTime).`);
    }
    clock = setTimeout(check, Math.max(scriptTime, LEAST_WAIT_MS));
  }

  async function answer({ script, call, json }: Extract<FromWorker, { type: 'call' }>): Promise<void> {
    const reply = await scripts.get(script)?.onCall(json);
    if (!reply) return;
    if (reply.json.length > scriptMemory) stop(describeOverflow('memory', limits));
    if (!scripts.has(script)) return reply.onTaken();
    const wantsReceipt = reply.json.length > SMALL_REPLY;
    send({ type: 'answer', script, call, json: reply.json, wantsReceipt });
    if (wantsReceipt) untaken.set(`${script} ${call}`, reply);
    else reply.onTaken();
  }

  function begin(): void {
    isOpen = true;
    if (lease && scriptTime > 0 && !stopped) watchTime(lease);
    if (scriptCount > 0) lease?.send(unsent.splice(0));
  }

  function onGranted(granted: Lease): void {
    lease = granted;
    const open: ToWorker = { type: 'open', memoryBytes: scriptMemory, largestValue };
    if (granted.isNew) {
      granted.send([open]);
    } else {
      unsent.unshift(open);
      begin();
    }
  }

  function onMessage(message: FromWorker): void {
    switch (message.type) {
      case 'opened':
        begin();
        break;
      case 'call':
        void answer(message);
        break;
      case 'taken':
        untaken.get(`${message.script} ${message.call}`)?.onTaken();
        untaken.delete(`${message.script} ${message.call}`);
        break;
      case 'log':
        scripts.get(message.script)?.onLog(message.line);
        break;
      case 'ended':
        scripts.get(message.script)?.end(message.ending);
        scripts.delete(message.script);
        if (scriptCount === 1) idleBytes = message.memoryBytes;
        break;
      case 'overflow':
        stop(describeOverflow(message.overflow, limits));
        break;
      case 'closed':
        release(message.memoryBytes);
    }
  }

  const onExit = (): void => stop('The script crashed its sandbox.');
  const stopWaiting = leaseWorker({ owner, onGranted, onMessage, onExit });

  return {
    run(program, { onCall, onLog }) {
      if (stopped) return Promise.resolve(stopped);
      const script = scriptCount++;
      idleBytes = undefined;
      return new Promise((end) => {
        scripts.set(script, { end, onCall, onLog });
        send({ type: 'start', script, program });
      });
    },
    stop,
    close() {
      endAll('The script that called it has ended.');
      if (!lease) return;
      if (!isOpen) return release();
      if (idleBytes !== undefined) return release(idleBytes);
      send({ type: 'close' });
      // A script that was called and not awaited may still be computing.
      clock = setTimeout(release, CLOSE_MS);
    },
  };
}

function describeOverflow(overflow: Overflow, { scriptMemory }: SandboxLimits): string {
  if (overflow === 'stack')
    return 'The script overflowed its stack: a function calls itself, or a value is nested too deeply.';
  if (overflow === 'memory')
    return `The script needs more than ${scriptMemory} bytes of memory (limits.scriptMemory). Select fewer fields, or keep less.`;
  const largest = Math.floor(scriptMemory / MEMORY_PER_VALUE);
  return `The script returned or sent a value of more than ${largest} characters (an eighth of limits.scriptMemory).`;
}
