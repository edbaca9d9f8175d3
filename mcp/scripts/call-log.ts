import { clip } from '../../core/brief.js';
import { type JsonObject, stringifyJson, valueAt } from '../../core/json.js';
import type { GraphQLResult } from '../../core/result.js';
import { outcomeOf, type WriteOutcome } from '../../core/write-outcome.js';
import type { Answer } from '../../gateway/answer.js';

const MOST_WRITES = 100;
const MOST_WRITES_IN_FULL = 20;
const LONGEST_VALUE = 200;
const MOST_NOTES = 5;

interface Write {
  field: string;
  outcome: WriteOutcome;
  /** The number of the script's call that made it, from 1. */
  call: number;
  variables?: unknown;
  data?: unknown;
}

/** What the calls of a script did that its caller must hear of, whatever the script makes of it. */
export class CallLog {
  readonly #writes: Write[] = [];
  readonly #notes = new Set<string>();

  /** Is told before a mutation starts. The function that it gives is told how the mutation went. */
  startWrite(
    fields: ReadonlyMap<string, string>,
    call: number,
    variables: JsonObject,
  ): (result: GraphQLResult) => void {
    const started = [...fields]
      .filter(([, field]) => !field.startsWith('__'))
      .map(([key, field]): [string, Write] => {
        const given = Object.keys(variables).length > 0 ? shortened(variables) : undefined;
        return [key, { field, outcome: 'may have happened', call, variables: given }];
      });
    this.#writes.push(...started.map(([, write]) => write));
    return (result) => {
      for (const [key, write] of started) {
        write.outcome = outcomeOf(key, result);
        write.data = shortened(valueAt(result.data, [key]) ?? undefined);
      }
    };
  }

  notice(answer: Answer): void {
    if (!answer.mayHaveNotes) return;
    const { pagination, responses = [] } = answer.result;
    const notes = pagination ? [pagination] : [];
    for (const { path, cut, body, headers } of responses) {
      const name = path.filter((step) => typeof step === 'string').join('.');
      if (cut) notes.push(`${name}: ${cut}`);
      else if (body !== undefined)
        notes.push(`${name} came in another form, which is in "responses" with { full: true }.`);
      else if (/rel="[^"]*\bnext\b/.test(headers?.link ?? '') && !pagination?.includes(name))
        notes.push(`${name} has a next page.${path.length === 1 ? ' Add @paginate to it to get all.' : ''}`);
    }
    for (const note of notes) if (this.#notes.size < MOST_NOTES) this.#notes.add(note);
  }

  /** For a script that failed, or did not wait. */
  writes(withRefused: boolean): { writes?: unknown[] } {
    const writes = this.#writes.filter(({ outcome }) => withRefused || outcome !== 'did not happen');
    if (writes.length === 0) return {};
    const isLong = writes.length > MOST_WRITES_IN_FULL;
    const listed = writes.slice(0, MOST_WRITES).map((write) => (isLong ? { ...write, data: undefined } : write));
    const rest = writes.slice(MOST_WRITES);
    const unsure = rest.filter(({ outcome }) => outcome !== 'happened').length;
    const counted = `${rest.length} more, up to call ${rest.at(-1)?.call}; of those, ${unsure} may not have happened.`;
    return { writes: rest.length > 0 ? [...listed, counted] : listed };
  }

  pagination(): { pagination?: string } {
    return this.#notes.size > 0
      ? { pagination: `What the script read may not be whole. ${[...this.#notes].join(' ')}` }
      : {};
  }
}

function shortened(value: unknown): unknown {
  const text = value === undefined ? '' : stringifyJson(value);
  return text.length > LONGEST_VALUE ? clip(text, LONGEST_VALUE) : value;
}
