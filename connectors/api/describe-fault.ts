import { clip } from '../../core/brief.js';
import { type JsonObject, stringifyJson } from '../../core/json.js';
import { detailsWithoutKeys, type Keys } from '../withhold.js';
import type { Fault } from './find-fault.js';

const LONGEST_REASON = 600;
const MOST_KEYS = 20;
const LONGEST_KEY = 60;

export interface Quoting {
  status: number;
  /** The properties that the caller may not see. */
  withheld: Keys;
  redact(text: string): string;
  /** How the source can be made to show properties that it does not declare. */
  remedy: string;
}

/** What is wrong with an answer, to follow the source's name. */
export function describeFault(fault: Fault | string, { status, withheld, redact, remedy }: Quoting): string {
  if (typeof fault === 'string') return fault;
  const quote = (said: JsonObject): string =>
    clip(redact(stringifyJson(detailsWithoutKeys(said, withheld))), LONGEST_REASON);
  if (fault.kind === 'error') return `answered ${status} with an error: ${quote(fault.reason)}`;

  const keys = fault.keys.filter((key) => !withheld.has(key));
  const shown = keys.slice(0, MOST_KEYS).map((key) => clip(redact(key), LONGEST_KEY));
  if (keys.length > MOST_KEYS) shown.push(`and ${keys.length - MOST_KEYS} more`);
  const sentences = [
    fault.kind === 'not a list'
      ? 'sent an object where a list is declared.'
      : `sent an object with none of the declared properties (${remedy}).`,
    shown.length > 0 && `Its keys: ${shown.join(', ')}.`,
    fault.said && `It says: ${quote(fault.said)}`,
  ];
  return sentences.filter(Boolean).join(' ');
}
