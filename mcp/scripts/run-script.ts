import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { Limits } from '../../config/schema.js';
import type { Caller } from '../../core/call-context.js';
import { stringifyJson } from '../../core/json.js';
import { parseJsonWithin } from '../../core/json-weight.js';
import { LimitError } from '../../core/limit-error.js';
import type { ResultError } from '../../core/result.js';
import { withOverrides } from '../../core/with-overrides.js';
import type { Script, ScriptHost, ScriptResult, ToolContext } from '../tool.js';
import { CallLog } from './call-log.js';
import { explainThrown } from './explain-failure.js';
import { cancelCalls, endCalls, type InnerCallOptions, type InnerCalls, innerCall } from './inner-call.js';
import type { Ending } from './sandbox/messages.js';
import { openSandbox, type Reply, type Stopped } from './sandbox/open-sandbox.js';

// Backend requests end at the deadline too, and say how their writes went a moment later.
const GRACE_MS = 200;
const NO_RETURN = 'The script returned nothing. End it with "return" and the answer.';
// A question would end the call in the middle of the script, and the answer would start it again.
const NOT_INHERITED = { onProgress: undefined, approve: undefined };

/** Runs a script within the call's limits. Only an unexpected fault rejects. */
export async function runScript(script: Script, context: ToolContext, limits: Limits): Promise<ScriptResult> {
  if (context.script) return context.script.run(script, context);
  context.usage.innerCalls ??= 0;
  const sandbox = openSandbox(ownerOf(context.caller), limits);
  const log = new CallLog();
  const calls: InnerCalls = { hasEnded: false, reads: new Set(), writes: new Set() };
  const inFlight = new Set<Promise<unknown>>();
  const faults: unknown[] = [];

  function stop(message: string): void {
    sandbox.stop(message);
    endCalls(calls);
  }

  // A call that needs no backend never lets the event loop turn, so each after the first starts in a turn of its own.
  let lastTurn: Promise<unknown> | undefined;
  function takeTurn(): Promise<unknown> {
    lastTurn = lastTurn?.then(() => nextTurn()) ?? Promise.resolve();
    return lastTurn;
  }

  async function serve(request: string, options: InnerCallOptions): Promise<Reply> {
    const call = takeTurn().then(() => innerCall(request, options));
    inFlight.add(call);
    try {
      return await call;
    } catch (fault) {
      faults.push(fault);
      stop('Internal error.');
      return { json: '{}', onTaken() {} };
    } finally {
      inFlight.delete(call);
    }
  }

  /** A script that may not write cannot have another one write for it. */
  function hostFor(inherited: string | undefined): ScriptHost {
    return {
      notice: (answer) => log.notice(answer),
      async run(own, outer) {
        const writeRefusal = inherited ?? own.writeRefusal;
        const inner = withOverrides(outer, { script: hostFor(writeRefusal), ...NOT_INHERITED });
        const logs: string[] = [];
        const options = { script: own, context: inner, writeRefusal, log, calls, stop };
        const onCall = (request: string): Promise<Reply> => serve(request, options);
        const program = { code: own.code, form: own.form, args: stringifyJson(own.args ?? {}) };
        const ending = await sandbox.run(program, { onCall, onLog: (line) => logs.push(line) });
        return { ...resultOf(ending, own, outer), ...(logs.length > 0 && { logs }) };
      },
    };
  }

  function cancel(): void {
    sandbox.stop('The call was cancelled.');
    cancelCalls(calls);
  }

  const timeLeft = (): number => context.deadline - performance.now();
  const hasDeadline = Number.isFinite(context.deadline);
  const timeUp = (): void => stop(`The call took longer than ${limits.time}ms (limits.time).`);
  const timer = hasDeadline ? setTimeout(timeUp, timeLeft()) : undefined;
  context.signal?.addEventListener('abort', cancel);
  if (context.signal?.aborted) cancel();

  async function finish(): Promise<void> {
    clearTimeout(timer);
    endCalls(calls);
    sandbox.close();
    if (inFlight.size > 0) {
      const pastDeadline = hasDeadline ? [sleep(timeLeft() + GRACE_MS, undefined, { ref: false })] : [];
      await Promise.race([Promise.allSettled(inFlight), ...pastDeadline]);
    }
    context.signal?.removeEventListener('abort', cancel);
  }

  let result: ScriptResult;
  try {
    result = await hostFor(undefined).run(script, context);
  } finally {
    await finish();
  }
  if (faults.length > 0) throw faults[0];
  const isUnawaited = result.warning !== undefined;
  return { ...result, ...((result.errors || isUnawaited) && log.writes(isUnawaited)), ...log.pagination() };
}

function ownerOf({ id, address }: Caller): string {
  return id === undefined ? `address ${address}` : `id ${id}`;
}

function resultOf(ending: Ending | Stopped, { form, written }: Script, context: ToolContext): ScriptResult {
  const failed = (...errors: ResultError[]): ScriptResult => ({ errors });
  if (ending.kind === 'stopped') return failed({ message: ending.message, extensions: { code: 'LIMIT' } });
  if (ending.kind === 'stuck') return failed({ message: 'The script awaits a promise that nothing can settle.' });
  if (ending.json === undefined) return form === 'body' ? failed({ message: NO_RETURN }) : { data: null };
  try {
    if (ending.json.length > context.maxResultBytes)
      throw new LimitError(`The script returned more than ${context.maxResultBytes} bytes (limits.resultSize).`);
    const value = parseJsonWithin(ending.json, context, 'What the script returned');
    if (ending.kind === 'threw') return failed(...explainThrown(value, written));
    if (ending.unfinished === 0) return { data: value };
    return {
      data: value,
      warning: 'The script returned while calls were still running, so this lacks their answers. Await them.',
    };
  } catch (error) {
    if (error instanceof LimitError) return failed({ message: error.message, extensions: error.extensions });
    if (error instanceof SyntaxError)
      return failed({ message: 'The script has broken the means of returning its value.' });
    throw error;
  }
}
