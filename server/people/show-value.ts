import { isJsonObject, stringifyJson } from '../../core/json.js';

const LONGEST_LINE = 100;
// What could end a line, turn the text around, hide in it or push it out of sight.
const UNSEEN = /[\p{C}\p{Zl}\p{Zp}\p{Default_Ignorable_Code_Point}\u2800]|(?! )\p{Zs}|(?<= {3}) /gu;
// The start of a tag, a comment or a link's target.
const MARKUP = /<(?=[!/?a-z])|(?<=\])[([:]/gi;

function escaped(character: string): string {
  const units = character.split('').map((unit) => unit.charCodeAt(0).toString(16).padStart(4, '0'));
  return units.map((unit) => `\\u${unit}`).join('');
}

/** A text on one line, with nothing in it that a reader would miss. It stays JSON if it was. */
export function spellOut(text: string): string {
  return text.replace(UNSEEN, escaped);
}

/** For a host that may take a question for Markdown, which would swallow parts of it. */
export function withoutMarkup(text: string): string {
  return text.replace(MARKUP, escaped);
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
