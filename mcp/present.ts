import type { Config } from '../config/schema.js';
import type { Caller } from '../core/call-context.js';
import { headerOf } from '../core/call-context.js';
import { stringifyJson } from '../core/json.js';
import { LARGE_JSON } from '../core/json-in-turns.js';
import { sha256 } from '../core/sha256.js';
import { countTokensUpTo } from '../core/tokens/count-tokens.js';
import { Answer } from '../gateway/answer.js';
import type { Fitted } from './budget/budget.js';
import { isFarOver } from './budget/cost-of.js';
import { filesIn, isCutIn, withoutBase64 } from './files.js';
import type { OperationOutcome, ScriptResult, ToolContext, ToolOutput, ToolServices } from './tool.js';

/** Counts a result's text, but no further than is needed to know that it must be cut. */
export function measureResult(text: string, { tools }: Config): number {
  return countTokensUpTo(text, tools.maxResultTokens);
}

function measureAnswer(answer: Answer, usage: ToolContext['usage'], config: Config): number {
  const isLarge = usage.upstreamBytes + usage.linkedBytes >= LARGE_JSON;
  if (isLarge && isFarOver(answer.result, config.tools.maxResultTokens)) return Number.POSITIVE_INFINITY;
  return measureResult(answer.text, config);
}

/** A result as a tool's text, within the token budget. Files are attached, and the sources' `extensions` go in `_meta`. */
export async function present(
  result: OperationOutcome | ScriptResult,
  context: ToolContext,
  services: ToolServices,
): Promise<ToolOutput> {
  const output = await presentBody(result, context, services);
  const extensions = result instanceof Answer ? result.extensions : undefined;
  return extensions ? { ...output, meta: { extensions } } : output;
}

async function presentBody(
  result: OperationOutcome | ScriptResult,
  { caller, script, usage }: ToolContext,
  { config, budget, runToolFor }: ToolServices,
): Promise<ToolOutput> {
  if (script) {
    if (!(result instanceof Answer)) return { text: stringifyJson(result), isError: Boolean(result.errors?.length) };
    script.notice(result);
    return { text: result.text, isError: !result.ok, answer: result };
  }
  const { format, outputSchema, maxResultTokens } = config.tools;
  const isPlain = result instanceof Answer && result.ok && format === 'json' && !outputSchema && !result.mayHaveFiles;
  if (isPlain) {
    const tokens = result.tokens ?? measureAnswer(result, usage, config);
    if (tokens <= maxResultTokens) return { text: result.text, tokens, isError: false };
  }
  // A script has had its chance to count, and a write is not to be repeated for it.
  const runTool = usage.innerCalls === undefined && !usage.hasWritten ? runToolFor?.(caller) : undefined;
  const hint = runTool && `${runTool} can filter or count all of this in one call.`;
  const whole = result instanceof Answer ? { ...result.result } : result;
  const owner = (): string => ownerOf(caller, config);
  const files = filesIn(whole);
  const dropped = files.filter(
    ({ base64, path }) => path[0] !== 'data' || measureResult(base64, config) > maxResultTokens,
  );
  let fitted: Fitted;
  // Each round drops another file, or is the last.
  for (;;) {
    fitted = await budget.fit(withoutBase64(whole, dropped), owner, { hint, isOver: isPlain });
    const shown = fitted.value;
    const cut = files.filter((file) => isCutIn(shown, file));
    if (cut.length === 0) break;
    dropped.push(...cut);
  }
  const { value, ...output } = fitted;
  const attachments = files.flatMap(({ attachment }) => attachment ?? []);
  return { ...output, ...(outputSchema && { structured: value }), ...(attachments.length > 0 && { attachments }) };
}

/** Whose a cursor is: the verified caller, and whatever of its headers can decide what a backend shows it. */
export function ownerOf(caller: Caller, config: Config): string {
  const forwarded = Object.values(config.sources).flatMap(({ forward }) => forward);
  const bound = Object.values(config.tools.define).flatMap(({ fromHeader }) => Object.values(fromHeader));
  const names = [...new Set([...(caller.id === undefined ? ['authorization'] : []), ...forwarded, ...bound])].sort();
  return sha256(stringifyJson([caller.id, caller.scopes, names.map((name) => headerOf(caller, name))]));
}

/** A refusal or a mistake in the arguments, in the shape of any other result. */
export function failure(...messages: string[]): ToolOutput {
  return { text: stringifyJson({ errors: messages.map((message) => ({ message })) }), isError: true };
}
