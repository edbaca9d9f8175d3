// A 200 can hold an error, or something else than the document says. Selecting from it would give only nulls.
import { isJsonObject, type JsonObject } from '../../core/json.js';
import { fieldsOfType } from './declared-keys.js';
import type { AnswerSpec, Types } from './model.js';
import { nameOf } from './withheld-keys.js';

const ERROR_KEY = /^(errors?|error[_-]?(messages?|msg|description)|err[_-]?msg)$/i;
const REASON_KEY = /^(message|msg|detail|reason|(error|err)[_-]?code)$/i;
const CONTEXT_KEY = /^(code|status|status[_-]?code|title|description|details)$/i;
const VERDICT_KEY = /^(ok|success)$/i;
const ALL_IS_WELL = /^(0?|ok|none|null|false|no ?errors?|success(ful)?)$/i;

export type Fault =
  /** `isPartial`: the body has declared properties too, which are still worth reading. */
  | { kind: 'error'; reason: JsonObject; isPartial: boolean }
  /** `said` is what of it reads as a message. */
  | { kind: 'other object' | 'not a list'; keys: string[]; said?: JsonObject };

export type FindFault = (value: unknown) => Fault | undefined;

export function compileFaultFinder(
  { type, errorShapes = [] }: Pick<AnswerSpec, 'type' | 'errorShapes'>,
  types: Types,
): FindFault {
  const isList = typeof type !== 'string';
  const fields = fieldsOfType(nameOf(type), types);
  // Untyped JSON reaches the caller as it is.
  if (!fields && !isList) return () => undefined;
  const declared = new Set(fields?.map(({ key }) => key));
  const isOpen = declared.has(undefined);
  // A union has a member of its own for what fits no other.
  const isUnion = 'members' in (types.get(nameOf(type)) ?? {});

  function findError(object: JsonObject, isExpected: (key: string) => boolean): Fault | undefined {
    const keys = Object.keys(object);
    const strangers = keys.filter((key) => !isExpected(key));
    if (strangers.length === 0) return undefined;
    const isPartial = strangers.length < keys.length;
    const verdict = object[keys.find((key) => VERDICT_KEY.test(key)) ?? ''];
    if (verdict === true) return undefined;

    // Beside declared properties, `errors: 3` is a count, and an open type may have any property.
    const mayBeData = (key: string): boolean =>
      isPartial && verdict !== false && (isOpen || typeof object[key] === 'number');
    const reports = strangers.some((key) => ERROR_KEY.test(key) && saysSomething(object[key]) && !mayBeData(key));
    if (reports || (verdict === false && !isPartial)) {
      const isReason = (key: string): boolean => [ERROR_KEY, REASON_KEY, CONTEXT_KEY].some((kind) => kind.test(key));
      const quoted = keys.filter((key) => VERDICT_KEY.test(key) || (!isExpected(key) && isReason(key)));
      return { kind: 'error', reason: pick(object, quoted), isPartial };
    }
    // A success often adds one word of its own, as in `message: "Created"`.
    if (isPartial && strangers.length === 1) return undefined;
    const isDocumented = errorShapes.some(
      (shape) => keys.every((key) => shape.includes(key)) && !describesSuccess(shape, object, isPartial),
    );
    return isDocumented ? { kind: 'error', reason: object, isPartial } : undefined;
  }

  /** Some APIs wrap successes and failures alike, so a body that also fits the success must be plainly the other. */
  function describesSuccess(shape: string[], object: JsonObject, isPartial: boolean): boolean {
    const soundsWell = Object.entries(object).some(
      ([key, value]) => /code|status|message/i.test(key) && /^(0|2\d\d|ok|success(ful)?)$/i.test(String(value)),
    );
    const explains = Object.entries(object).some(([key, value]) => !declared.has(key) && saysSomething(value));
    const coversSuccess = [...declared].every((key) => key === undefined || shape.includes(key));
    return soundsWell || !explains || (isPartial && coversSuccess);
  }

  function isAllDeclared(object: JsonObject): boolean {
    for (const key in object) if (!declared.has(key)) return false;
    return true;
  }

  function judgeObject(object: JsonObject): Fault | undefined {
    // Each item of a list comes here, and most need no more.
    if (isAllDeclared(object)) return undefined;
    const error = findError(object, (key) => declared.has(key));
    if (error || isOpen || isUnion) return error;
    const keys = Object.keys(object);
    if (keys.some((key) => declared.has(key))) return undefined;
    return { kind: 'other object', keys, said: messageIn(object) };
  }

  /** One odd item is judged by itself. When all are odd, it is the answer's. */
  function judgeItems(items: unknown[]): Fault | undefined {
    let first: Fault | undefined;
    for (const item of items) {
      const fault = isJsonObject(item) ? judgeObject(item) : undefined;
      if (!fault || (fault.kind === 'error' && fault.isPartial)) return undefined;
      first ??= fault;
    }
    return first;
  }

  function judgeInPlaceOfList(object: JsonObject): Fault {
    const keys = Object.keys(object);
    const isItem = keys.some((key) => declared.has(key) && !REASON_KEY.test(key) && !CONTEXT_KEY.test(key));
    const error = findError(object, (key) => isItem && declared.has(key));
    if (error?.kind === 'error') return { ...error, isPartial: false };
    // What is neither a record nor the envelope of a list is a notice, and all of it is the reason.
    const isNotice = !keys.some((key) => declared.has(key) || Array.isArray(object[key]));
    const plain = keys.filter((key) => typeof object[key] !== 'object');
    const said = isNotice && plain.length > 0 ? pick(object, plain) : undefined;
    return { kind: 'not a list', keys, said: said ?? (isItem ? undefined : messageIn(object)) };
  }

  return (value) => {
    if (isJsonObject(value)) return isList ? judgeInPlaceOfList(value) : judgeObject(value);
    return isList && fields && Array.isArray(value) ? judgeItems(value) : undefined;
  };
}

/** Whether the report of an error may quote a declared property of the answer. */
export function mayBeQuoted(key: string, errorShapes: AnswerSpec['errorShapes'] = []): boolean {
  return VERDICT_KEY.test(key) || errorShapes.some((shape) => shape.includes(key));
}

/** `error: null`, `errors: []` and `error: { code: 0 }` come with successes. */
function saysSomething(value: unknown): boolean {
  if (value === null) return false;
  if (isJsonObject(value) || Array.isArray(value)) return Object.values(value).some(saysSomething);
  return !ALL_IS_WELL.test(String(value));
}

function messageIn(object: JsonObject): JsonObject | undefined {
  const keys = Object.keys(object).filter((key) => REASON_KEY.test(key) && typeof object[key] !== 'object');
  return keys.length > 0 ? pick(object, keys) : undefined;
}

function pick(object: JsonObject, keys: string[]): JsonObject {
  return Object.fromEntries(keys.map((key) => [key, object[key]]));
}
