import type { SelectionNode } from 'graphql';
import type { CallContext } from '../../core/call-context.js';
import { isJsonObject, type JsonObject, stringifyJson } from '../../core/json.js';
import type { TrimItem } from '../../core/json-in-turns.js';
import { weightOf } from '../../core/json-weight.js';
import { Meter } from '../../core/memory.js';
import type { BackendResponse, ErrorList, ResultError } from '../../core/result.js';
import { explainWrite, markWrite, WRITE_SENTENCES, type WriteOutcome } from '../../core/write-outcome.js';
import type { UpstreamResponse } from '../http/exchange.js';
import type { Parseable } from '../http/parse-ahead.js';
import type { Upstream } from '../http/upstream.js';
import {
  BODY_WITHHELD,
  detailsWithoutKeys,
  type Keys,
  namesKey,
  quoteWithoutKeys,
  tryParse,
  withoutKeys,
} from '../withhold.js';
import { compileSelection, type Selecting, selectAt, withoutWithheld } from './compile-selection.js';
import { onlyDeclared } from './declared-keys.js';
import { type Decoded, decodeAnswer } from './decode-answer.js';
import { describeFault, type Quoting } from './describe-fault.js';
import { fileTypeOf } from './file-type.js';
import { compileFaultFinder, type Fault } from './find-fault.js';
import { essenceOf } from './media-type.js';
import type { Endpoint, Types } from './model.js';
import { isAcknowledgement, outcomeOfFault } from './read-notice.js';
import { selectAhead } from './select-ahead.js';
import type { ShowHeaders } from './show-headers.js';
import { compileTrim } from './trim-items.js';
import { createKeyFinder, createQuotedKeyFinder, type FindKeys, nameOf } from './withheld-keys.js';

const MOST_READ = 64_000;
const LONGEST_QUOTE = 200;

export interface ReaderSetting {
  source: string;
  upstream: Upstream;
  types: Types;
  /** For an error's body, which may hold a record of any type. */
  findAnyKeys: FindKeys;
}

/** A root field, as one operation selects it. */
export interface ReadField {
  key: string;
  selections: SelectionNode[];
  operation: Endpoint;
  showHeaders: ShowHeaders;
}

/** One run of a source's operation, and what its fields add to the result besides their values. */
export interface Reading {
  context: CallContext;
  errors: ErrorList;
  responses: BackendResponse[];
}

export interface Reader {
  findQuotedKeys: FindKeys;
  /** For the list under `keys` in a large answer, while that is parsed. */
  trimFor(keys: string[], context: CallContext): TrimItem | undefined;
  /** Gives the field's value. The call is charged the part of the answer that is kept. */
  read(parseable: Parseable, reading: Reading): unknown;
  /** The same, in several turns, for an answer that is `parsed` already. */
  readLarge(parseable: Parseable, reading: Reading): Promise<unknown>;
  /** For an answer that is no success. */
  readRefusal(response: UpstreamResponse, reading: Reading): void;
}

export function compileReader(field: ReadField, { source, upstream, types, findAnyKeys }: ReaderSetting): Reader {
  const { key, operation, showHeaders } = field;
  const { answer } = operation;
  const { holds } = answer;
  const isWrite = operation.root === 'Mutation';
  const selectAll = compileSelection(answer.type, field.selections, types);
  const select = holds ? withoutWithheld(selectAll, () => holds, types) : selectAll;
  const findOwnKeys = createKeyFinder(types, () => holds ?? [nameOf(answer.type)]);
  const findQuotedKeys = createQuotedKeyFinder(findAnyKeys, findOwnKeys);
  const findFault = compileFaultFinder(answer, types);
  const findItemFault = compileFaultFinder({ ...answer, type: nameOf(answer.type) }, types);
  const selectedAhead = new WeakMap<object, unknown>();
  const isTyped = holds !== undefined || types.has(nameOf(answer.type));
  const withheldOf = ({ withheld }: CallContext): ReadonlySet<string> | undefined => withheld?.bySource.get(source);
  const explain = (error: ResultError, write: WriteOutcome): ResultError =>
    isWrite ? explainWrite(error, write) : error;

  function notJson(response: UpstreamResponse, context: CallContext): ResultError {
    const { status, headers } = response;
    const withheld = withheldOf(context);
    const label = essenceOf(String(headers['content-type'] ?? 'no content type')).slice(0, 80);
    // This is the data itself in another form, where a value need not stand beside its key.
    const body =
      findOwnKeys(withheld).size > 0
        ? BODY_WITHHELD
        : quoteWithoutKeys(response.text(MOST_READ), findAnyKeys(withheld));
    const start = upstream.redact(body, context).slice(0, LONGEST_QUOTE);
    const aftermath = isWrite ? ` ${WRITE_SENTENCES.happened}` : '';
    const message = `${source} answered ${status} with a body that is not JSON (${label}).${aftermath} It starts: ${start}`;
    const error = { message, path: [key], extensions: { source, status } };
    return isWrite ? markWrite(error, 'happened') : error;
  }

  function headersOf(response: UpstreamResponse, context: CallContext, body?: unknown): BackendResponse['headers'] {
    return showHeaders(response, () => ({
      redact: (text) => upstream.redact(text, context),
      // An answer with no type of its own may be about a thing of any type.
      withheld: (isTyped ? findOwnKeys : findAnyKeys)(withheldOf(context)),
      body,
    }));
  }

  function quotingFor(status: number, context: CallContext): Quoting {
    return {
      status,
      withheld: findQuotedKeys(withheldOf(context)),
      redact: (text) => upstream.redact(text, context),
      remedy: 'undeclared: true on the source makes them readable',
    };
  }

  /** A stream reports a failure on the way as one more record. Gives the places of those. */
  function reportErrorItems(
    items: unknown[],
    status: number,
    to: Omit<Reading, 'responses'> & { isInData: boolean },
  ): Set<unknown> {
    const { context, errors } = to;
    const reported = new Set<unknown>();
    for (const [index, item] of items.entries()) {
      const fault = isJsonObject(item) && !errors.isFull ? findItemFault(item) : undefined;
      if (fault?.kind !== 'error' || fault.isPartial) continue;
      const error = {
        message: `${source} ${describeFault(fault, quotingFor(status, context))}`,
        path: to.isInData ? [key, index] : [key],
        extensions: { source },
      };
      errors.add(explain(error, 'may have happened'));
      reported.add(index);
    }
    return reported;
  }

  function selectValue(
    value: unknown,
    fault: Fault | undefined,
    status: number,
    { context, errors }: Reading,
  ): unknown {
    const describe = (what: Fault | string): string => `${source} ${describeFault(what, quotingFor(status, context))}`;
    if (fault) {
      errors.add(explain({ message: describe(fault), path: [key], extensions: { source } }, outcomeOfFault(fault)));
      if (fault.kind !== 'error' || !fault.isPartial) return null;
    }
    const errorItems = Array.isArray(value)
      ? reportErrorItems(value, status, { context, errors, isInData: true })
      : undefined;
    const withheld = withheldOf(context);
    const state: Selecting = { mismatches: [], omitted: 0, meter: new Meter(context.memory), withheld };
    const selected = selectedAhead.get(value as object) ?? selectAt(key, select, value, state);
    state.meter.flush();
    for (const { fault: mismatch, path } of state.mismatches) {
      if (path.length === 2 && errorItems?.has(path[1])) continue;
      errors.add(explain({ message: describe(mismatch), path, extensions: { source } }, 'happened'));
    }
    errors.omit(state.omitted);
    return selected;
  }

  /** A body that stands beside `data`. Unless the document offers that form too, it shows no more than the type does. */
  function misfitBody({ value, form }: Decoded, mediaType: string, withheld: Keys): unknown {
    if (!Array.isArray(value)) return value;
    const declared = (record: unknown): unknown =>
      answer.otherTypes?.includes(mediaType) ? record : onlyDeclared(record, nameOf(answer.type), types);
    const records = value.map((record) =>
      form === 'events' ? { ...record, data: declared((record as JsonObject).data) } : declared(record),
    );
    return withheld.size > 0 ? withoutKeys(records, withheld) : records;
  }

  /** It may as well be an error page that echoes the request. */
  function redacted(body: unknown, context: CallContext): unknown {
    const text = stringifyJson(body);
    const clean = upstream.redact(text, context);
    return clean === text ? body : (tryParse(clean) ?? clean);
  }

  function read(parseable: Parseable, reading: Reading): unknown {
    const { response } = parseable;
    const { context, errors, responses } = reading;
    const withheld = findOwnKeys(withheldOf(context));
    const decoded = decodeAnswer(answer, parseable);
    if (!decoded || mayShowWithheld(decoded, withheld)) {
      errors.add(notJson(response, context));
      const headers = headersOf(response, context);
      if (headers) responses.push({ path: [key], status: response.status, headers });
      return null;
    }

    const { value, form, isMisfit, cut } = decoded;
    const entry: BackendResponse = { path: [key], status: response.status };
    const headers = headersOf(response, context, value);
    if (headers) entry.headers = headers;
    if (form === 'file') entry.file = { mimeType: fileTypeOf(response, answer), bytes: response.body.length };
    if (cut) {
      entry.cut = `This is only the start of a stream: ${cut}.${isWrite ? ' The work behind it may have stopped too.' : ''}`;
      context.usage.reuse = 'nobody';
    }
    if (isMisfit) {
      const mediaType = essenceOf(String(response.headers['content-type']));
      entry.headers = { ...headers, 'content-type': mediaType };
      if (Array.isArray(value)) reportErrorItems(value, response.status, { context, errors, isInData: false });
      const body = misfitBody(decoded, mediaType, withheld);
      entry.body = form === 'file' ? body : redacted(body, context);
      context.memory.hold(weightOf(entry.body));
    }
    const fault = isMisfit ? undefined : findFault(value);
    const isOnlyWords = isWrite && fault !== undefined && isAcknowledgement(value, fault);
    if (isOnlyWords) {
      entry.body = redacted(detailsWithoutKeys(value, findQuotedKeys(withheldOf(context))), context);
      context.memory.hold(weightOf(entry.body));
    }
    const isOnlyStatus = response.body.length === 0 && (isWrite || operation.method === 'HEAD');
    if (entry.headers || entry.file || cut || isOnlyStatus || isOnlyWords) responses.push(entry);

    if (isMisfit || isOnlyWords) return null;
    if (value === null && answer.headers) {
      return documentedHeaders(answer.headers, response, (text) => upstream.redact(text, context));
    }
    return selectValue(value, fault, response.status, reading);
  }

  return {
    findQuotedKeys,
    trimFor(keys, context) {
      // A write's answer may be quoted whole, and a header is checked against all the withheld values in the body.
      if (isWrite || withheldOf(context)?.size) return undefined;
      return compileTrim(answer, field.selections, types, keys);
    },
    async readLarge(parseable, reading) {
      const { context } = reading;
      const options = { memory: context.memory, withheld: withheldOf(context) };
      selectedAhead.set(parseable.parsed as object, await selectAhead(select, parseable.parsed, options));
      return read(parseable, reading);
    },
    read,
    readRefusal(response, { context, responses }) {
      const headers = response.status >= 300 ? headersOf(response, context) : undefined;
      if (headers) responses.push({ path: [key], status: response.status, headers });
    },
  };
}

/** Text and files cannot be taken apart by key. */
function mayShowWithheld({ value, form, isMisfit }: Decoded, withheld: Keys): boolean {
  if (withheld.size === 0) return false;
  if (typeof value === 'string') return isMisfit === true || namesKey(value, withheld);
  if (form === 'value' || !Array.isArray(value)) return false;
  const contents = value.map((record) => (form === 'events' && isJsonObject(record) ? record.data : record));
  return contents.some((content) => typeof content === 'string' && namesKey(content, withheld));
}

function documentedHeaders(names: string[], response: UpstreamResponse, redact: (text: string) => string): unknown {
  const sent = names.filter((name) => Object.hasOwn(response.headers, name.toLowerCase()));
  if (sent.length === 0) return null;
  return Object.fromEntries(sent.map((name) => [name, redact(String(response.headers[name.toLowerCase()]))]));
}
