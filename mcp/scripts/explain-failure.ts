import { clip } from '../../core/brief.js';
import { isJsonObject, type JsonObject } from '../../core/json.js';
import type { ResultError } from '../../core/result.js';
import { SCRIPT_FILE } from './sandbox/messages.js';

const LONGEST_MESSAGE = 600;
const LONGEST_LINE = 100;
const MOST_ERRORS = 20;
const FRAME = new RegExp(`${SCRIPT_FILE}:(\\d+)`);

// QuickJS gives its errors no codes, so these go by its words. They only add advice.
const ADVICE: { error: RegExp; code?: RegExp; advice: string }[] = [
  {
    error: /big ?int/i,
    advice: 'An integer past 2^53 is a BigInt: convert the other side with BigInt(), or this one with Number().',
  },
  {
    error: /'?(fetch|require|process|set(Timeout|Interval)|structuredClone|Intl|Buffer|URL\w*)'? is not defined/,
    advice: 'A script has only the language itself, graphql(), tools and console.',
  },
  {
    error: /undefined|not iterable|convert to object/,
    code: /\)\.data\b|\{\s*data\b[^=]*=\s*await|\b(res|result|response|r)\w*\.data\b/,
    advice: 'graphql() gives the data itself, with no "data" around it.',
  },
  {
    error: /undefined|not iterable|not a function/,
    code: /=\s*(graphql\(|tools\.)/,
    advice: 'graphql() and tools must be awaited.',
  },
];

/** An error that names a line of the script, and quotes it, since a model cannot count lines. */
export function errorAt(message: string, line: number | undefined, written: string): ResultError {
  const text = line === undefined ? undefined : written.split(/\r\n|[\n\r]/, line)[line - 1];
  if (text === undefined) return { message };
  const stop = /[.!?]$/.test(message) ? '' : '.';
  return { message: `${message}${stop} At line ${line}: ${clip(text.trim(), LONGEST_LINE)}`, extensions: { line } };
}

/** What a script threw, as the errors of a result. */
export function explainThrown(thrown: unknown, written: string): ResultError[] {
  const { errors, ...parts }: JsonObject = isJsonObject(thrown) ? thrown : {};
  // A script can tamper with what describes its error.
  const [name, message, stack = ''] = [parts.name, parts.message, parts.stack].map((part) =>
    typeof part === 'string' ? part : undefined,
  );
  const frame = FRAME.exec(stack);
  const line = frame ? Number(frame[1]) : undefined;
  const [first, ...others] = Array.isArray(errors) ? errors.filter(isResultError).slice(0, MOST_ERRORS) : [];
  if (first) {
    // Its own `locations` are in the operation's text, and would be taken for the script's.
    const { locations: _, ...own } = first;
    const placed = errorAt(own.message, line, written);
    return [{ ...own, message: placed.message, extensions: { ...own.extensions, ...placed.extensions } }, ...others];
  }
  const stated = clip(
    [name, message].filter(Boolean).join(': ') || 'The script threw nothing readable',
    LONGEST_MESSAGE,
  );
  const isNative = name === 'TypeError' || name === 'ReferenceError';
  const { advice } =
    ADVICE.find(({ error, code }) => isNative && error.test(stated) && code?.test(written) !== false) ?? {};
  return [errorAt(advice ? `${stated}. ${advice}` : stated, line, written)];
}

function isResultError(value: unknown): value is ResultError {
  return isJsonObject(value) && typeof value.message === 'string';
}
