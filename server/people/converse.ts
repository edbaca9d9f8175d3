import type { Verdict } from '../../core/approval.js';
import type { CallContext } from '../../core/call-context.js';
import type { Action, OpenQuestion, Question } from '../../mcp/elicitation.js';
import type { ToolResult } from '../../mcp/tool.js';
import { type Invitation, invite } from './invite.js';
import { type Reply, type Sought, seekApproval, verdictOf } from './seek-approval.js';
import type { Setting } from './setting.js';

// A plugin can make a write differ from try to try, so that no approval ever fits.
const MOST_APPROVALS = 3;
// A 2026-07-28 client brings back which accounts it was asked for. It gains nothing by changing that.
const INVITED = 'invited ';

export type PeopleHooks = Required<Pick<CallContext, 'approve' | 'onMissingAccount'>>;

export interface Conversation {
  /** For each try anew, since the graph may be reloaded while a person thinks. */
  setting(): Setting;
  run(setting: Setting, hooks: PeopleHooks): Promise<{ result: ToolResult; hasWritten: boolean }>;
  signal?: AbortSignal;
}

/**
 * Runs a call that may need a person. A call never waits for one: it ends, they are asked, and it runs again. So the
 * wait holds no memory and counts against no limit, and all clients go one way.
 */
export async function converse({
  setting: nextSetting,
  run,
  signal,
}: Conversation): Promise<ToolResult | OpenQuestion> {
  let setting = nextSetting();
  const { asker } = setting;
  const { state: given = '', action: givenAction } = asker?.answered ?? {};
  const invited = given.startsWith(INVITED) ? given.slice(INVITED.length).split(' ') : [];
  const opened = givenAction === 'accept' && invited.at(-1);
  const openedPath = opened && invite(opened, setting).link?.path;
  if (openedPath) await setting.people.progress.wait(openedPath, signal);

  async function ask(question: Question): Promise<Action | undefined> {
    // Not `AbortSignal.timeout`: inside `AbortSignal.any` it can be collected before it fires.
    const late = new AbortController();
    const timer = setTimeout(() => late.abort(), Math.min(setting.config.tools.approveWithin, 2 ** 31 - 1));
    const over = signal ? AbortSignal.any([signal, late.signal]) : late.signal;
    const action = await asker?.ask?.(question, over).finally(() => clearTimeout(timer));
    return over.aborted ? undefined : action;
  }

  let reply: Reply | undefined;
  for (let approvals = 0; ; setting = nextSetting()) {
    let sought: Sought | undefined;
    const lacking = new Map<string, Invitation>();
    const { result, hasWritten } = await run(setting, {
      async approve(write): Promise<Verdict> {
        const own = reply;
        reply = undefined;
        if (own && asker && (own.binding === write.binding || own.action !== 'accept'))
          return verdictOf(own.action, asker.via);
        sought = await seekApproval(write, setting);
        return sought.verdict;
      },
      onMissingAccount(account) {
        const invitation = invite(account, setting);
        lacking.set(account, invitation);
        return invitation.sentence;
      },
    });
    // Running it again would repeat that write.
    if (hasWritten || !asker || signal?.aborted) return result;

    if (sought?.question) {
      if (sought.state) return { question: sought.question, state: sought.state };
      if (approvals++ === MOST_APPROVALS) return result;
      reply = { binding: sought.question.write.binding, action: await ask(sought.question) };
      continue;
    }
    const [account, { link } = {} as Invitation] = [...lacking].find(([name]) => !invited.includes(name)) ?? [];
    if (!account || !link || !asker.takesUrls) return result;
    invited.push(account);
    await setting.people.progress.expect(link.path);
    const question = { message: `Connect your own ${account} account, so that this call can use it.`, url: link.url };
    if (!asker.ask) return { question, state: INVITED + invited.join(' ') };
    if ((await ask(question)) !== 'accept') return result;
    await setting.people.progress.wait(link.path, signal);
  }
}
