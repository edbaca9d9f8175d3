import type { Caller } from '../../core/call-context.js';
import { type JsonObject, stringifyJson } from '../../core/json.js';
import type { GraphQLResult } from '../../core/result.js';
import { countTokensUpTo } from '../../core/tokens/count-tokens.js';
import { Answer } from '../../gateway/answer.js';
import { ownerOf } from '../present.js';
import type { OperationOutcome, ToolOutput, ToolServices } from '../tool.js';
import { hidePrivate, type Mask } from './privacy.js';

const TOO_LARGE = { truncated: [{ path: [], lost: 'too large; the page has it' }] };

/** One result in its two forms. */
export interface Split {
  forPage: GraphQLResult & JsonObject;
  forModel: GraphQLResult & JsonObject;
}

export function split(outcome: OperationOutcome, mask: Mask): Split {
  const forPage = outcome instanceof Answer ? { ...outcome.result } : outcome;
  return { forPage, forModel: hidePrivate(forPage, mask) };
}

/**
 * Hosts show the model the text, and some show it `structuredContent`, so both are public and within the budget.
 * When that leaves anything out, the page finds the whole in `_meta.structuredContent`.
 */
export async function presentResponse(
  main: Split,
  caller: Caller,
  { config, budget }: ToolServices,
): Promise<ToolOutput> {
  const { value, ...output } = await budget.fit(main.forModel, () => ownerOf(caller, config));
  return { ...output, structured: value, ...(value !== main.forPage && { meta: { structuredContent: main.forPage } }) };
}

/** The same for an app's tool, whose response travels with the prefetched ones. */
export async function presentEnvelope(
  { main, prefetched, ...rest }: { main: Split; prefetched: [string, Split][]; toolName: string; extra: unknown },
  caller: Caller,
  services: ToolServices,
): Promise<ToolOutput> {
  const { structured, meta, ...output } = await presentResponse(main, caller, services);
  const envelope = (result: unknown, prefetch: unknown[]): JsonObject => ({
    result,
    ...(prefetched.length > 0 && { prefetch: Object.fromEntries(prefetched.map(([id], at) => [id, prefetch[at]])) }),
    toolName: rest.toolName,
    ...(rest.extra !== undefined && { extra: rest.extra }),
  });

  let room = services.config.tools.maxResultTokens - (output.tokens ?? 0);
  const shown = prefetched.map(([, { forModel }]) => {
    const tokens = countTokensUpTo(stringifyJson(forModel), room);
    if (tokens > room) return TOO_LARGE;
    room -= tokens;
    return forModel;
  });
  const whole = prefetched.map(([, { forPage }]) => forPage);
  const isComplete = !meta && shown.every((result, at) => result === whole[at]);
  return {
    ...output,
    structured: envelope(structured, shown),
    ...(!isComplete && { meta: { structuredContent: envelope(main.forPage, whole) } }),
  };
}
