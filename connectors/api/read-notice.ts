// Many APIs answer a write with a few words, such as `{"message":"Deleted"}`, in the place of the declared record.
import { isJsonObject, type JsonObject } from '../../core/json.js';
import type { WriteOutcome } from '../../core/write-outcome.js';
import type { Fault } from './find-fault.js';

const NOTICE_KEY = /^(message|msg|detail|info|result|status|status[_-]?code|code|ok|success)$/i;
const DONE =
  /\b(ok|done|success(ful(ly)?)?|succeeded|accepted|queued|created|added|saved|stored|updated|changed|deleted|removed|sent|cancell?ed|completed)\b/i;
const NOT_DONE =
  /\b(no|not|nothing|never|cannot|unable|false|already|must|required?|missing|invalid|unknown|unauth\w*|unsuccessful|unavailable|forbidden|denied|refused|rejected|locked|conflict|expired|exceeded|limit|quota|too|again|fail\w*|\w*errors?|\w*exception)\b|n['’]t\b/i;
const FAILING_STATUS = /^[45]\d\d$/;

/** Whether a write's answer is only words, and gives no cause to doubt the status that it came with. */
export function isAcknowledgement(answer: unknown, fault: Fault): answer is JsonObject {
  if (!isJsonObject(answer)) return false;
  const isNotice = Object.entries(answer).every(
    ([key, value]) => NOTICE_KEY.test(key) && (value === null || typeof value !== 'object'),
  );
  if (!isNotice || Object.keys(answer).length === 0) return false;
  // The shape that is documented for failures is one, unless its words say otherwise.
  return fault.kind === 'error' ? !fault.isPartial && saysDone(answer) : !saysNotDone(answer);
}

/** What a write's faulty answer tells of the write. */
export function outcomeOfFault(fault: Fault): WriteOutcome {
  if (fault.kind === 'error') return 'may have happened';
  return fault.said === undefined || saysDone(fault.said) ? 'happened' : 'may have happened';
}

export function soundsLikeFailure(text: string): boolean {
  return FAILING_STATUS.test(text) || NOT_DONE.test(text.replaceAll('_', ' '));
}

function saysNotDone(notice: JsonObject): boolean {
  return Object.values(notice).some((value) => soundsLikeFailure(String(value)));
}

function saysDone(notice: JsonObject): boolean {
  return !saysNotDone(notice) && Object.values(notice).some((value) => DONE.test(String(value)));
}
