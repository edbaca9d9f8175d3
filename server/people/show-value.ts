import { isJsonObject, stringifyJson } from '../../core/json.js';

const LONGEST_LINE = 100;
// What could end a line, turn the text around, hide in it or push it out of sight, and what Markdown would swallow.
const UNSEEN =
  /[\p{C}\p{Zl}\p{Zp}\p{Default_Ignorable_Code_Point}\u2800]|(?! )\p{Zs}|(?<= {3}) |<(?=[!/?a-z])|(?<=\])[([:]/giu;

/** A text on one line, with nothing in it that a reader would miss. It stays JSON if it was. */
export function spellOut(text: string): string {
  const escapeUnit = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return text.replace(UNSEEN, (character) => character.split('').map(escapeUnit).join(''));
}

/** Says how much it leaves out, outside any quotes. */
export function showText(text: string, longest: number, quote: (text: string) => string = stringifyJson): string {
  const rest = text.length - longest;
  return spellOut(quote(text.slice(0, longest))) + (rest > 0 ? ` … NOT SHOWN: ${rest} more characters` : '');
}

/** A value as indented JSON. Each text stands in quotes and on one line, so none can pass for the words around it. */
export function* showValue(value: unknown, longestText: number, lead = '', indent = ''): Generator<string> {
  const isList = Array.isArray(value);
  if (!isList && !isJsonObject(value)) {
    yield indent + lead + (typeof value === 'string' ? showText(value, longestText) : stringifyJson(value ?? null));
    return;
  }
  const members = Object.entries(value).filter(([, member]) => member !== undefined);
  const labelOf = (key: string): string => (isList ? '' : `${showText(key, longestText)}: `);
  const [open, close] = isList ? '[]' : '{}';
  const isFlat =
    members.length <= LONGEST_LINE && members.every(([, member]) => !Array.isArray(member) && !isJsonObject(member));
  const flat = isFlat
    ? members.flatMap(([key, member]) => [...showValue(member, longestText, labelOf(key))]).join(', ')
    : undefined;
  if (flat !== undefined && flat.length <= LONGEST_LINE) {
    yield indent + lead + open + flat + close;
    return;
  }
  yield indent + lead + open;
  for (const [key, member] of members) yield* showValue(member, longestText, labelOf(key), `${indent}  `);
  yield indent + close;
}
