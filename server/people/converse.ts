import { unsentWrite, type Verdict } from '../../core/approval.js';
import type { CallContext } from '../../core/call-context.js';
import { stringifyJson } from '../../core/json.js';
import type { ResultError } from '../../core/result.js';
import { markWrite } from '../../core/write-outcome.js';
import type { Action, Asker, OpenQuestion, Question } from '../../mcp/elicitation.js';
import type { ToolResult } from '../../mcp/tool.js';
import { type Invitation, invite } from './invite.js';
import { readState, writeState } from './request-state.js';
import { refusalFor, type Sought, seekApproval } from './seek-approval.js';
import type { Setting } from './setting.js';

const MOST_APPROVALS = 3;
const NEVER_THE_SAME =
  'This write was approved, but differed each time that it was to be sent: by a plugin, a forwarded header or a reload. Nothing of it was sent.';
const ALREADY_SENT =
  'This call has already sent its approved write, which may have happened. A further one needs a new approval.';

export interface PeopleHooks extends Required<Pick<CallContext, 'approve' | 'onMissingAccount'>> {
  /** Whether the try has ended in a question, and so is no failure. */
  isQuestion(): boolean;
}

export interface Conversation {
  /** For each try anew, since the graph may be reloaded while a person thinks. */
  setting(): Setting;
  run(setting: Setting, hooks: PeopleHooks): Promise<{ result: ToolResult; hasWritten: boolean }>;
  onRefusal(action: Action | undefined): void;
  signal?: AbortSignal;
}

interface Try {
  result: ToolResult;
  /** It has written, or spent an approval. */
  isFinal: boolean;
  sought?: Sought;
  /** The accounts that it lacked and that a page can connect. */
  links: Map<string, NonNullable<Invitation['link']>>;
}

/**
 * Runs a call that may need a person. A try never waits for one: it ends, they are asked, and the next begins. So the
 * wait holds no memory and counts against no limit, and all clients go one way.
 */
export async function converse(conversation: Conversation): Promise<ToolResult | OpenQuestion> {
  const { signal, onRefusal } = conversation;
  const { asker, people, ...first } = conversation.setting();
  const state = readState(asker?.answered?.state);
  let given: Given = { question: state.question };

  function refused(action: Action | undefined): ToolResult {
    onRefusal(action);
    return failed(refusalFor(action));
  }

  const answer = asker?.answered?.action;
  if (state.question && answer !== 'accept') {
    await people.approvals.withdraw(state.question);
    return refused(answer);
  }
  const opened = answer === 'accept' && !state.question ? state.invited.at(-1) : undefined;
  const openedPath = opened && invite(opened, { ...first, people }).link?.path;
  if (openedPath) await people.progress.wait(openedPath, signal);

  for (;;) {
    const { result, isFinal, sought, links } = await tryOnce(conversation, given);
    given = {};
    if (isFinal || !asker || signal?.aborted) return result;
    const ask = (question: Question): Promise<Action | undefined> =>
      askWithin(first.config.tools.approveWithin, asker, question, signal);

    if (sought?.question) {
      if (state.approvals >= MOST_APPROVALS) return failed(unsentWrite('APPROVAL_REQUIRED', NEVER_THE_SAME));
      state.approvals++;
      if (!asker.ask) return { question: sought.question, state: writeState({ ...state, question: sought.id }) };
      const action = await ask(sought.question);
      if (action !== 'accept') return refused(action);
      given = { binding: sought.question.write.binding };
      continue;
    }

    const account = [...links.keys()].find((name) => !state.invited.includes(name)) ?? '';
    const link = links.get(account);
    if (!link || !asker.takesUrls) return result;
    state.invited.push(account);
    await people.progress.expect(link.path);
    const question = { message: `Connect your own ${account} account, so that this call can use it.`, url: link.url };
    if (!asker.ask) return { question, state: writeState({ ...state, question: undefined }) };
    if ((await ask(question)) !== 'accept') return result;
    await people.progress.wait(link.path, signal);
  }
}

/** A yes: to the write with this binding, within this request, or to a kept question, in an earlier one. */
interface Given {
  binding?: string;
  question?: string;
}

async function tryOnce(conversation: Conversation, given: Given): Promise<Try> {
  const setting = conversation.setting();
  const links: Try['links'] = new Map();
  let sought: Sought | undefined;
  let isApproved = false;

  async function approve(write: Parameters<PeopleHooks['approve']>[0]): Promise<Verdict> {
    // A plugin may try again within the call.
    if (isApproved)
      return {
        refusal: markWrite({ message: ALREADY_SENT, extensions: { code: 'APPROVAL_REQUIRED' } }, 'may have happened'),
      };
    const via = write.binding === given.binding ? setting.asker?.via : undefined;
    sought = via ? { verdict: { approval: via } } : await seekApproval(write, setting, given.question);
    isApproved = !sought.verdict.refusal;
    return sought.verdict;
  }

  function onMissingAccount(account: string): string {
    const { sentence, link } = invite(account, setting);
    if (link) links.set(account, link);
    return sentence;
  }

  const isQuestion = (): boolean => sought?.question !== undefined;
  const { result, hasWritten } = await conversation.run(setting, { approve, onMissingAccount, isQuestion });
  return { result, isFinal: hasWritten || isApproved, sought, links };
}

async function askWithin(
  ms: number,
  asker: Asker,
  question: Question,
  signal?: AbortSignal,
): Promise<Action | undefined> {
  // Not `AbortSignal.timeout`: inside `AbortSignal.any` it can be collected before it fires.
  const late = new AbortController();
  const timer = setTimeout(() => late.abort(), Math.min(ms, 2 ** 31 - 1));
  const over = signal ? AbortSignal.any([signal, late.signal]) : late.signal;
  const action = await asker.ask?.(question, over).finally(() => clearTimeout(timer));
  return over.aborted ? undefined : action;
}

function failed(error: ResultError): ToolResult {
  return { content: [{ type: 'text', text: stringifyJson({ errors: [error] }) }], isError: true };
}
