import { hostname } from 'node:os';
import { type Approval, type PendingWrite, unsentWrite, type Verdict } from '../../core/approval.js';
import { LOCAL_PERSON } from '../../core/call-context.js';
import { StoreUnavailable } from '../../core/records.js';
import { sha256 } from '../../core/sha256.js';
import type { Action, Question } from '../../mcp/elicitation.js';
import { ownerOf } from '../../mcp/present.js';
import { publicUrlOf, whyNoSignIn } from './links.js';
import { questionText, ROOM, withoutCredentials } from './question-text.js';
import type { Setting } from './setting.js';

const NEEDED = "This write needs a person's approval (tools.approve)";
const UNSENT = 'Nothing of it was sent.';

/** What a person said, within this request, about the write with this binding. */
export interface Reply {
  binding: string;
  action: Action | undefined;
}

/** With a `question`, the verdict holds only until that is answered. `state` is for an asker that cannot wait. */
export interface Sought {
  verdict: Verdict;
  question?: Question & { write: PendingWrite };
  state?: string;
}

export function verdictOf(action: Action | undefined, approval: Approval): Verdict {
  if (action === 'accept') return { approval };
  if (action === 'decline')
    return refuse('APPROVAL_DECLINED', `The user declined this write. ${UNSENT} Do not try it again unless they ask.`);
  const how = action === 'cancel' ? 'the user dismissed the question' : 'the question was not answered';
  return refuse('APPROVAL_REQUIRED', `${NEEDED}, and ${how}. ${UNSENT}`);
}

/** Finds the answer that this request or the page has for a write, or else the way to ask for one. */
export async function seekApproval(write: PendingWrite, setting: Setting): Promise<Sought> {
  const { config, caller, asker } = setting;
  // The users of two machines may share one Redis.
  const person = caller.person === LOCAL_PERSON && !caller.address ? `local ${hostname()}` : (caller.person ?? '');
  const fingerprint = sha256(ownerOf(caller, config), person, write.binding);
  const shown = withoutCredentials(write, caller, config);
  try {
    if (asker?.takesForms) return await throughAsker(shown, fingerprint, setting);
    return { verdict: await throughPage(shown, fingerprint, setting) };
  } catch (error) {
    if (!(error instanceof StoreUnavailable)) throw error;
    const message = `${NEEDED}, which cannot be kept or checked now: ${error.message}. ${UNSENT} Try again later.`;
    return { verdict: refuse('UNAVAILABLE', message) };
  }
}

async function throughAsker(write: PendingWrite, fingerprint: string, { asker, people }: Setting): Promise<Sought> {
  const answered = asker?.answered;
  if (answered && (await people.approvals.spend(answered.state, fingerprint)))
    return { verdict: verdictOf(answered.action, 'client') };
  return {
    verdict: refuse('APPROVAL_REQUIRED', `${NEEDED}, and this call cannot be repeated with one. ${UNSENT}`),
    question: { message: questionText(write, ROOM.dialog), write },
    state: asker?.ask ? undefined : await people.approvals.open(fingerprint),
  };
}

async function throughPage(write: PendingWrite, fingerprint: string, setting: Setting): Promise<Verdict> {
  const { config, caller, people, tool } = setting;
  const isApproved = await people.approvals.takeDecision(fingerprint);
  if (isApproved !== undefined) return verdictOf(isApproved ? 'accept' : 'decline', 'page');
  const obstacle = whyNoSignIn(config, caller);
  if (obstacle)
    return refuse(
      'APPROVAL_REQUIRED',
      `${NEEDED}, but this client cannot ask for one, and ${obstacle}. ${UNSENT} Use a client with elicitation.`,
    );
  const base = (await setting.openLocalPages?.()) ?? publicUrlOf(config, caller.address ? caller.headers : undefined);
  if (!base)
    return refuse(
      'APPROVAL_REQUIRED',
      `${NEEDED}, and nobody can be asked here. ${UNSENT} Run weft call on a terminal, or give the library an approve callback.`,
    );
  const id = await people.approvals.open(fingerprint, {
    person: caller.person,
    tool,
    text: questionText(write, ROOM.page),
  });
  const url = `${base}/approve/${id}`;
  const way = `Ask the user to open ${url} and answer there. Do not open it yourself. Then repeat exactly this call.`;
  return { refusal: unsentWrite('APPROVAL_REQUIRED', `${NEEDED}. ${UNSENT} ${way}`, { url }) };
}

function refuse(code: string, message: string): Verdict {
  return { refusal: unsentWrite(code, message) };
}
