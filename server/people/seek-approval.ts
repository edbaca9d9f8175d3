import { hostname } from 'node:os';
import type { Config } from '../../config/schema.js';
import { type PendingWrite, unsentWrite, type Verdict } from '../../core/approval.js';
import { type Caller, LOCAL_PERSON } from '../../core/call-context.js';
import { StoreUnavailable } from '../../core/records.js';
import type { ResultError } from '../../core/result.js';
import { sha256 } from '../../core/sha256.js';
import type { Action, Question } from '../../mcp/elicitation.js';
import { ownerOf } from '../../mcp/present.js';
import { publicUrlOf, whyNoSignIn } from './links.js';
import { questionText, ROOM, withoutCredentials } from './question-text.js';
import type { Setting } from './setting.js';
import { withoutMarkup } from './show-value.js';

const NEEDED = "This write needs a person's approval (tools.approve)";
// A source may be forwarded these. They differ when a call is repeated, and say nothing of who makes it.
const PER_REQUEST = /request-?id|correlation|trace|baggage|^(x-)?b3/;
const UNSENT = 'Nothing of it was sent.';

/** With a `question`, the verdict holds only until that is answered. */
export interface Sought {
  verdict: Verdict;
  question?: Question & { write: PendingWrite };
  /** Under which the question is kept, for an asker that cannot wait. */
  id?: string;
}

/** For any answer but yes, and for none. */
export function refusalFor(action: Action | undefined): ResultError {
  if (action === 'decline')
    return unsentWrite(
      'APPROVAL_DECLINED',
      `The user declined this write. ${UNSENT} Do not try it again unless they ask.`,
    );
  const how = action === 'cancel' ? 'the user dismissed the question' : 'the question was not answered';
  return unsentWrite('APPROVAL_REQUIRED', `${NEEDED}, and ${how}. ${UNSENT}`);
}

/** Finds a yes that is kept for a write, or else the way to ask for one. `accepted` is a question that the client says was. */
export async function seekApproval(
  write: PendingWrite,
  setting: Setting,
  accepted: string | undefined,
): Promise<Sought> {
  const { config, caller, asker, people } = setting;
  const fingerprint = sha256(whoIs(caller, config), write.binding);
  const shown = withoutCredentials(write, caller, config);
  try {
    if (!asker?.takesForms) return { verdict: await throughPage(shown, fingerprint, setting) };
    if (accepted && (await people.approvals.spend(accepted, fingerprint))) return { verdict: { approval: 'client' } };
    return {
      verdict: refuse('APPROVAL_REQUIRED', `${NEEDED}, and this call cannot be repeated with one. ${UNSENT}`),
      question: { message: withoutMarkup(questionText(shown, ROOM.dialog)), write: shown },
      id: asker.ask ? undefined : await people.approvals.open(fingerprint),
    };
  } catch (error) {
    if (!(error instanceof StoreUnavailable)) throw error;
    const message = `${NEEDED}, which cannot be kept or checked now: ${error.message}. ${UNSENT} Try again later.`;
    return { verdict: refuse('UNAVAILABLE', message) };
  }
}

function whoIs(caller: Caller, config: Config): string {
  const headers = Object.fromEntries(Object.entries(caller.headers).filter(([name]) => !PER_REQUEST.test(name)));
  // The users of two machines may share one Redis.
  const machine = caller.person === LOCAL_PERSON && !caller.address ? hostname() : '';
  return sha256(ownerOf({ ...caller, headers }, config), caller.person ?? '', machine);
}

async function throughPage(write: PendingWrite, fingerprint: string, setting: Setting): Promise<Verdict> {
  const { config, caller, people, tool } = setting;
  const isApproved = await people.approvals.takeDecision(fingerprint);
  if (isApproved !== undefined) return isApproved ? { approval: 'page' } : { refusal: refusalFor('decline') };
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
