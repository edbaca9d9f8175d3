import { isUtf8 } from 'node:buffer';
import { isJsonObject } from '../../core/json.js';
import { LimitError } from '../../core/limit-error.js';
import type { UpstreamResponse } from '../http/exchange.js';
import type { Parseable } from '../http/parse-ahead.js';
import { isStreamType } from '../http/streams.js';
import { essenceOf, isJsonType, isTextType } from './media-type.js';
import type { AnswerSpec } from './model.js';
import { MOST_RECORDS, readEvents, readJsonLines, type TryJson, wholeRecords } from './read-records.js';

const TABLE_TYPE = /\/(csv|tab-separated-values)$/;

export interface Decoded {
  /** For a file, its base64. */
  value: unknown;
  form: 'value' | 'file' | 'records' | 'events';
  /** The field's type cannot hold it. */
  isMisfit?: boolean;
  /** Why it is only the start of a stream. */
  cut?: string;
}

/** An answer's body by its real content type, or undefined when it is not the JSON that it should be. */
export function decodeAnswer(spec: AnswerSpec, { response, parse, parseWhole }: Parseable): Decoded | undefined {
  const { format, type } = spec;
  const { body, cut } = response;
  const tryJson: TryJson = (text) =>
    parseOrUndefined(
      () => parse(text),
      () => text,
    );
  const tryWhole = (): unknown => parseOrUndefined(parseWhole, response.text);
  if (body.length === 0 && !cut) {
    return plain((format === 'text' || format === 'binary') && response.status !== 204 ? '' : null);
  }
  if (format === 'binary') return fileOf(response);

  const mediaType = essenceOf(String(response.headers['content-type'] ?? ''));
  if (cut || isStreamType(mediaType)) return decodeStream(spec, response, tryJson);
  if (type !== 'JSON' && type !== 'String') {
    const value = tryWhole();
    if (value !== undefined) return plain(value);
    return unlabelledLines(spec, response.text(), tryJson) ?? otherForm(spec, response, mediaType);
  }
  if (isJsonType(mediaType) && format !== 'text') {
    const value = tryWhole();
    if (value !== undefined) return plain(value);
    return type === 'String' ? plain(response.text()) : unlabelledLines(spec, response.text(), tryJson);
  }
  const isText = isTextType(mediaType) || ((format !== 'any' || mediaType === '') && isUtf8(body));
  if (!isText) return fileOf(response);
  // JSON is often mislabelled, but a text such as 1.10 or true must not become something else.
  const text = response.text();
  return plain((type === 'JSON' && /^\s*[[{]/.test(text) ? tryJson(text) : undefined) ?? text);
}

function plain(value: unknown): Decoded {
  return { value, form: 'value' };
}

function fileOf({ body, cut }: UpstreamResponse): Decoded {
  return { value: body.toString('base64'), form: 'file', cut };
}

function decodeStream(spec: AnswerSpec, response: UpstreamResponse, tryJson: TryJson): Decoded {
  const { cut } = response;
  const areEvents = String(response.headers['content-type']).toLowerCase().includes('text/event-stream');
  const text = cut ? wholeRecords(response.text(), { areEvents }) : response.text();
  if (spec.type === 'String') return { ...plain(text), cut };
  if (areEvents) return bounded(readEvents(text, tryJson), { form: 'events', isMisfit: spec.type !== 'JSON', cut });
  // One value is sometimes labelled as a stream too.
  const mayBeWhole = /^\s*(\[|\{\s*\n)/.test(text) || (spec.format === 'json' && spec.type === 'JSON' && !cut);
  const whole = mayBeWhole ? tryJson(text) : undefined;
  return whole === undefined ? fitRecords(spec, readJsonLines(text, tryJson), cut) : { ...plain(whole), cut };
}

/** Several objects, each on a line of its own, under a type that promises one value. */
function unlabelledLines(spec: AnswerSpec, text: string, tryJson: TryJson): Decoded | undefined {
  if (!/^\{[^\n]*\}\s*\n\s*\{/.test(text)) return undefined;
  const records = readJsonLines(text, tryJson);
  return records.every(isJsonObject) ? fitRecords(spec, records) : undefined;
}

function fitRecords({ type }: AnswerSpec, records: unknown[], cut?: string): Decoded {
  const holdsMany = type === 'JSON' || typeof type !== 'string';
  if (!holdsMany && records.length <= 1) return { ...plain(records[0] ?? null), cut };
  return bounded(records, { form: 'records', isMisfit: !holdsMany, cut });
}

function bounded(records: unknown[], decoded: Omit<Decoded, 'value'>): Decoded {
  if (records.length <= MOST_RECORDS) return { ...decoded, value: records };
  return { ...decoded, value: records.slice(0, MOST_RECORDS), cut: `only ${MOST_RECORDS} records are read` };
}

/** CSV, or another type that the document offers beside JSON. An unasked-for page or text is more likely an error. */
function otherForm(
  { otherTypes = [] }: AnswerSpec,
  response: UpstreamResponse,
  mediaType: string,
): Decoded | undefined {
  const isOffered = otherTypes.includes(mediaType) || otherTypes.includes(mediaType.replace(/\/.*/, '/*'));
  if (isJsonType(mediaType) || !(isOffered || TABLE_TYPE.test(mediaType))) return undefined;
  return { ...(isTextType(mediaType) ? plain(response.text()) : fileOf(response)), isMisfit: true };
}

function parseOrUndefined(parse: () => unknown, text: () => string): unknown {
  try {
    return parse();
  } catch (error) {
    if (error instanceof LimitError) throw error;
    return text().trim() === '' ? null : undefined;
  }
}
