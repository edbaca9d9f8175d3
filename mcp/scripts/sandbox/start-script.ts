import { randomBytes, randomUUID } from 'node:crypto';
import { markExactNumbers } from '../../../core/json.js';
import { type Ending, type FromWorker, type Program, SCRIPT_FILE } from './messages.js';
import type { OwnValue, Value } from './quickjs.js';
import type { HostFunctions, Realm } from './realm.js';

const MOST_IN_FLIGHT = 16;
const MOST_LOG_LINES = 50;
const MOST_LOG_CHARACTERS = 2000;
const LOG_IS_FULL = '(the rest of the log is left out)';

export interface ScriptOptions {
  id: number;
  realm: Realm;
  largestValue: number;
  post(message: FromWorker): void;
  onTooLarge(): void;
}

export interface RunningScript {
  answer(call: number, json: string): void;
  /** To be asked when no job is left to run. Undefined while it waits for an answer. */
  ending(): Ending | undefined;
  dispose(): void;
}

export function startScript(
  program: Program,
  { id, realm, largestValue, post, onTooLarge }: ScriptOptions,
): RunningScript {
  const { context, guest } = realm;
  const mark = `n${randomUUID()}:`;
  const log = { lines: 0, characters: 0 };
  let inFlight = 0;
  let ending: Ending | undefined;

  /** Undefined for what is no string, or too long a one to be copied out. */
  function textOf(value: Value | undefined): string | undefined {
    if (!value || !context.isString(value)) return undefined;
    const text = context.textOf(value, largestValue);
    if (text === undefined) onTooLarge();
    return text;
  }

  function unquoted(json: Value | undefined): string {
    const text: unknown = JSON.parse(textOf(json) ?? '""');
    return typeof text === 'string' ? text : '';
  }

  function writeLog(line: string): boolean {
    const room = MOST_LOG_CHARACTERS - log.characters;
    if (room < 0) return false;
    const fits = line.length <= room && log.lines < MOST_LOG_LINES;
    const start = log.lines < MOST_LOG_LINES ? `${line.slice(0, room)}… ` : '';
    post({ type: 'log', script: id, line: fits ? line : start + LOG_IS_FULL });
    log.lines++;
    log.characters = fits ? log.characters + line.length : Number.POSITIVE_INFINITY;
    return fits;
  }

  const functions: HostFunctions = {
    call(call, request) {
      const json = inFlight < MOST_IN_FLIGHT && ending?.kind !== 'threw' ? textOf(request) : undefined;
      if (json === undefined) return false;
      inFlight++;
      if (ending?.kind === 'returned') ending.unfinished++;
      post({ type: 'call', script: id, call: context.numberOf(call), json });
      return true;
    },
    log: (line) => writeLog(unquoted(line)),
    returned(value) {
      ending ??= { kind: 'returned', json: textOf(value), unfinished: inFlight };
      return undefined;
    },
    threw(error) {
      ending ??= { kind: 'threw', json: textOf(error) ?? '{}' };
      return undefined;
    },
    markNumbers(quoted) {
      const json = unquoted(quoted);
      // The scanner takes only valid JSON. What is not is left for the script's own parser to complain of.
      const marked = isJson(json) ? markExactNumbers(json, mark) : json;
      return marked === json ? undefined : marked;
    },
    mark: () => mark,
    seed: () => randomBytes(16).toString('hex'),
  };
  realm.host = functions;

  function failWith(error: OwnValue): void {
    function read(key: string): string {
      const member = context.memberOf(error, key);
      const text = textOf(member) ?? '';
      context.free(member);
      return text;
    }
    const json = JSON.stringify({ name: read('name'), message: read('message'), stack: read('stack') });
    ending ??= { kind: 'threw', json };
    context.free(error);
  }

  /** Both of the guest's functions end with a text of JSON, and whether it has marks. */
  function callGuest(callee: Value, first: OwnValue[], json: string): void {
    const marked = markExactNumbers(json, mark);
    const args = [...first, context.newValue(marked), context.newValue(marked !== json)];
    const outcome = context.call(callee, args);
    if (outcome.error === undefined) context.free(outcome.value);
    else failWith(outcome.error);
    for (const value of args) context.free(value);
  }

  const evaluated = context.evaluate(program.code, SCRIPT_FILE, program.form === 'body' ? 'global' : 'module');
  if (evaluated.error === undefined)
    callGuest(guest.start, [context.newValue(program.form), evaluated.value], program.args);
  else failWith(evaluated.error);

  return {
    answer(call, json) {
      inFlight--;
      callGuest(guest.answer, [context.newValue(call)], json);
    },
    ending() {
      if (ending?.kind === 'threw') return ending;
      // Calls that were not awaited run to their end, as they would anywhere else.
      return inFlight > 0 ? undefined : (ending ?? { kind: 'stuck' });
    },
    dispose: realm.dispose,
  };
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}
