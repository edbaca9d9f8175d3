// Many APIs answer a write with a few words, such as `{"message":"Deleted"}`, in the place of the declared record.
import { isJsonObject, type JsonObject } from '../../core/json.js';
import type { WriteOutcome } from '../../core/write-outcome.js';
import type { Fault } from './find-fault.js';

const NOTICE_KEY = /^(message|msg|detail|info|result|status|status[_-]?code|code|ok|success)$/i;
const DONE =
  /\b(ok|done|success(ful(ly)?)?|succeeded|accepted|queued|created|added|saved|stored|updated|deleted|removed|sent|cancell?ed|completed)\b/i;
const NOT_DONE =
  /\b(no|not|nothing|never|cannot|unable|false|already|must|required?|missing|invalid|unknown|unauth\w*|unsuccessful|unavailable|forbidden|denied|refused|rejected|locked|conflict|expired|exceeded|limit|quota|too|again|fail\w*|\w*errors?|\w*exception)\b|n['’]t\b/i;
const FLAG_KEY = /^(ok|success)$/i;
const VERDICT_KEY = /^(status|result)$/i;
const YES = /^(true|ok|success(ful)?|succeeded)$/i;
const CODE_KEY = /code|status/i;
const GOOD_CODE = /^(0|2\d\d)$/;

/** Whether a write's answer is only words, and they say that it was done. */
export function isAcknowledgement(answer: unknown, fault: Fault): answer is JsonObject {
  if (!isJsonObject(answer)) return false;
  const isNotice = Object.entries(answer).every(
    ([key, value]) => NOTICE_KEY.test(key) && (value === null || typeof value !== 'object'),
  );
  if (!isNotice || Object.keys(answer).length === 0) return false;
  return !(fault.kind === 'error' && fault.isPartial) && saysDone(answer);
}

/** What a write's faulty answer tells of the write. */
export function outcomeOfFault(fault: Fault): WriteOutcome {
  if (fault.kind === 'error' || fault.keys.every((key) => NOTICE_KEY.test(key))) return 'may have happened';
  return fault.said === undefined || saysDone(fault.said) ? 'happened' : 'may have happened';
}

export function soundsDone(text: string): boolean {
  return DONE.test(text) && !soundsLikeFailure(text);
}

function soundsLikeFailure(text: string): boolean {
  return NOT_DONE.test(text.replaceAll('_', ' '));
}

/** There are too many ways to say no, so it takes a yes. A plain verdict outweighs any words beside it. */
function saysDone(notice: JsonObject): boolean {
  const entries = Object.entries(notice).map(([key, value]) => ({ key, text: String(value) }));
  const flag = entries.find(({ key }) => FLAG_KEY.test(key));
  if (flag) return flag.text === '1' || YES.test(flag.text);
  if (entries.some(({ key, text }) => VERDICT_KEY.test(key) && YES.test(text))) return true;
  const codes = entries.filter(({ key, text }) => CODE_KEY.test(key) && /^-?\d+$/.test(text));
  if (codes.some(({ text }) => !GOOD_CODE.test(text)) || entries.some(({ text }) => soundsLikeFailure(text)))
    return false;
  return codes.length > 0 || entries.some(({ text }) => DONE.test(text));
}
