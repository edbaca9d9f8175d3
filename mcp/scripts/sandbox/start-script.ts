import { randomUUID } from 'node:crypto';
import type { QuickJSHandle } from 'quickjs-emscripten-core';
import { markExactNumbers } from '../../../core/json.js';
import { type Ending, type FromWorker, type Program, SCRIPT_FILE } from './messages.js';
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
  const mark = `n${randomUUID().replaceAll('-', '')}:`;
  const log = { lines: 0, characters: 0 };
  let inFlight = 0;
  let ending: Ending | undefined;

  /** Undefined for what is no string, or too long a one to be copied out. */
  function textOf(handle: QuickJSHandle | undefined): string | undefined {
    if (!handle || context.typeof(handle) !== 'string') return undefined;
    const length = context.getProp(handle, 'length').consume((each) => context.getNumber(each));
    if (length <= largestValue) return context.getString(handle);
    onTooLarge();
    return undefined;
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

  const yesOrNo = (value: boolean): QuickJSHandle => (value ? context.true : context.false);
  const functions: HostFunctions = {
    call(call, request) {
      const json = inFlight < MOST_IN_FLIGHT && ending?.kind !== 'threw' ? textOf(request) : undefined;
      if (json === undefined) return context.false;
      inFlight++;
      post({ type: 'call', script: id, call: context.getNumber(call), json });
      return context.true;
    },
    log: (line) => yesOrNo(writeLog(String(JSON.parse(textOf(line) ?? '""')))),
    returned(value) {
      ending ??= { kind: 'returned', json: textOf(value), unfinished: inFlight };
      return undefined;
    },
    threw(error) {
      ending ??= { kind: 'threw', json: textOf(error) ?? '{}' };
      return undefined;
    },
    markNumbers(text) {
      const json = textOf(text) ?? '';
      // The scanner takes only valid JSON. What is not is left for the script's own parser to complain of.
      return context.newString(isJson(json) ? markExactNumbers(json, mark) : json);
    },
  };
  realm.host = functions;

  function failWith(error: QuickJSHandle): void {
    const read = (key: string): string => context.getProp(error, key).consume((value) => textOf(value) ?? '');
    const json = JSON.stringify({ name: read('name'), message: read('message'), stack: read('stack') });
    ending ??= { kind: 'threw', json };
    error.dispose();
  }

  function callGuest(name: string, args: QuickJSHandle[]): void {
    const result = context.callMethod(guest, name, args);
    if (result.error) failWith(result.error);
    else result.value.dispose();
    for (const handle of args) handle.dispose();
  }

  callGuest('begin', [context.newString(mark), context.newString(randomUUID().replaceAll('-', ''))]);
  const evaluated = context.evalCode(program.code, SCRIPT_FILE, {
    type: program.form === 'body' ? 'global' : 'module',
  });
  if (evaluated.error) {
    failWith(evaluated.error);
  } else {
    const args = context.newString(markExactNumbers(program.args, mark));
    callGuest('start', [context.newString(program.form), evaluated.value, args]);
  }

  return {
    answer(call, json) {
      inFlight--;
      callGuest('answer', [context.newNumber(call), context.newString(markExactNumbers(json, mark))]);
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
