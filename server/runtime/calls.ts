import { randomUUID } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import type { Logger } from 'pino';
import type { WriteReport } from '../../core/approval.js';
import { createUsage, headerOf, type UpstreamSpan } from '../../core/call-context.js';
import type { JsonObject } from '../../core/json.js';
import { LimitError } from '../../core/limit-error.js';
import { type MemoryAccount, openMemoryAccount } from '../../core/memory.js';
import { countTokens } from '../../core/tokens/count-tokens.js';
import { WRITE_SENTENCES } from '../../core/write-outcome.js';
import { Answer } from '../../gateway/answer.js';
import type { Operation } from '../../gateway/operation/compile-operation.js';
import { failure } from '../../mcp/present.js';
import { toClientResult } from '../../mcp/run-tool.js';
import type { Tool, ToolContext, ToolResult } from '../../mcp/tool.js';
import { invite } from '../people/invite.js';
import type { CallRecord } from '../telemetry/call-record.js';
import { startCallSpan } from '../telemetry/tracing.js';
import { type WriteRecord, writeRecordOf } from '../telemetry/write-record.js';
import { admitArguments, boundsOf } from './call-bounds.js';
import type { Snapshot } from './snapshot.js';

// Backend requests end at the deadline by themselves, with a better message. This is for whatever else hangs.
const GRACE_MS = 500;
const MOST_COUNTED = 128 * 1024;

export interface CallOptions
  extends Pick<ToolContext, 'caller' | 'signal' | 'onProgress' | 'approve' | 'onMissingAccount'> {
  traceparent?: unknown;
  /** The request's own account, which its owner closes once the answer is sent. Default: one for this call. */
  memory?: MemoryAccount;
  /** Is filled with the call's backend requests. */
  timeline?: UpstreamSpan[];
  onRecord?(record: CallRecord): void;
  /** Is told, before the call resolves, if it has started a mutation. */
  onWritten?(): void;
  /** A call that ends in a question will run again, and is counted then. */
  isQuestion?(): boolean;
}

/** Runs calls within their limits, and accounts for each. Neither method rejects. */
export interface Calls {
  tool(snapshot: Snapshot, tool: Tool, args: JsonObject, options: CallOptions): Promise<ToolResult>;
  graphql(snapshot: Snapshot, operation: Operation, variables: JsonObject, options: CallOptions): Promise<Answer>;
  /** Resolves once no call runs on that snapshot, or on any. */
  settled(snapshot?: Snapshot): Promise<void>;
}

interface Work<Output> {
  tool: string;
  label: string;
  run(context: ToolContext): Promise<Output>;
  fail(message: string): Output;
  account(output: Output): Pick<CallRecord, 'ok' | 'inputTokens' | 'outputTokens'>;
}

export interface CallListeners {
  onRecord(record: CallRecord): void;
  onWrite(record: WriteRecord): void;
}

export function createCalls(logger: Logger, { onRecord, onWrite }: CallListeners): Calls {
  const running = new Map<Promise<unknown>, Snapshot>();

  async function account<Output>(snapshot: Snapshot, options: CallOptions, work: Work<Output>): Promise<Output> {
    const { caller, signal, onProgress, approve, onMissingAccount, timeline } = options;
    const { time } = snapshot.config.limits;
    const memory = options.memory ?? openMemoryAccount(snapshot.config.limits.memory);
    const start = performance.now();
    // Each backend request in flight listens to it, and Node would warn of a leak past ten.
    if (signal) setMaxListeners(0, signal);
    const given = headerOf(caller, 'x-request-id');
    const requestId = given && /^[\w.:-]{1,128}$/.test(given) ? given : randomUUID();
    const span = startCallSpan(`${work.label} ${work.tool}`, options.traceparent ?? headerOf(caller, 'traceparent'));
    const usage = createUsage(timeline);
    const deadline = time > 0 ? start + time : Number.POSITIVE_INFINITY;

    const fail = (message: string): Output =>
      work.fail(usage.hasWritten ? `${message} ${WRITE_SENTENCES['may have happened']}` : message);

    function recordWrite(report: WriteReport): void {
      const record = writeRecordOf(report, { caller: caller.id ?? 'anonymous', tool: work.tool, requestId });
      logger.info(record, 'write');
      onWrite(record);
    }

    let timer: NodeJS.Timeout | undefined;
    const finished = new Promise<Output>((resolve) => {
      if (time > 0)
        timer = setTimeout(() => resolve(fail(`The call took longer than ${time}ms (limits.time).`)), time + GRACE_MS);
      work
        .run({
          caller,
          signal,
          onProgress,
          approve,
          onMissingAccount,
          onWrite: recordWrite,
          deadline,
          ...boundsOf(snapshot.config),
          memory,
          usage,
          trace: span?.context,
        })
        .then(resolve, (error: unknown) => {
          if (error instanceof LimitError) return resolve(fail(error.message));
          logger.error({ err: error, tool: work.tool, requestId }, 'call failed');
          resolve(fail(`Internal error. The log has the cause, under the request id ${requestId}.`));
        });
    });
    running.set(finished, snapshot);
    const output = await finished;
    running.delete(finished);
    clearTimeout(timer);
    if (!options.memory) memory.close();

    const { ok, inputTokens, outputTokens } = work.account(output);
    const { upstreamCalls, upstreamBytes, innerCalls, cache } = usage;
    const ms = Math.round((performance.now() - start) * 10) / 10;
    const record = {
      tool: work.tool,
      ok,
      ms,
      inputTokens,
      outputTokens,
      upstreamCalls,
      upstreamBytes,
      ...(innerCalls !== undefined && { innerCalls }),
      cache,
      requestId,
      caller: caller.id ?? 'anonymous',
    };
    const isQuestion = !usage.hasWritten && options.isQuestion?.() === true;
    logger.info(record, isQuestion ? 'approval asked' : work.label);
    span?.end(ok || isQuestion, {
      'weft.tool': work.tool,
      'weft.cache': cache,
      'weft.output_tokens': outputTokens ?? 0,
      'weft.request_id': requestId,
    });
    if (!isQuestion) onRecord(record);
    options.onRecord?.(record);
    if (usage.hasWritten) options.onWritten?.();
    return output;
  }

  return {
    async tool(snapshot, tool, args, options) {
      let argumentText: string | undefined;
      const output = await account(snapshot, options, {
        tool: tool.definition.name,
        label: 'tool call',
        async run(context) {
          argumentText = admitArguments(args, context);
          return snapshot.toolbox.run(tool, args, context);
        },
        fail: failure,
        account: ({ isError, text, tokens }) => ({
          ok: !isError,
          inputTokens: argumentText === undefined ? undefined : estimateTokens(argumentText),
          outputTokens: tokens ?? countTokens(text),
        }),
      });
      return toClientResult(output);
    },
    graphql: (snapshot, operation, variables, options) =>
      account(snapshot, options, {
        tool: '/graphql',
        label: 'graphql request',
        async run(context) {
          admitArguments(variables, context);
          const onMissingAccount = (account: string): string =>
            invite(account, { ...snapshot, caller: context.caller }).sentence;
          return snapshot.gateway.execute(operation, variables, { ...context, onMissingAccount });
        },
        fail: (message) => Answer.failure({ message }),
        account: ({ ok }) => ({ ok }),
      }),
    async settled(snapshot) {
      const waiting = (): Promise<unknown>[] =>
        [...running].filter(([, own]) => !snapshot || own === snapshot).map(([call]) => call);
      for (let calls = waiting(); calls.length > 0; calls = waiting()) await Promise.all(calls);
    },
  };
}

function estimateTokens(text: string): number {
  // Counting megabytes would hold up other calls, so the rest is taken to be like the start.
  return Math.round(countTokens(text.slice(0, MOST_COUNTED)) * Math.max(1, text.length / MOST_COUNTED));
}
