import { QUOTED, termsIn } from './terms.js';

/** Something in a question that an argument may take. */
export interface Value {
  text: string;
  /** A `name` is quoted or capitalised. An `id` mixes letters and digits. */
  kind: 'name' | 'id' | 'number' | 'email' | 'url' | 'date' | 'path';
  /** The terms just before it: `order`, in "order o1". */
  cues: string[];
}

const NUMBER_WORDS = 'two three four five six seven eight nine ten'.split(' ');
const FILE_TYPE = 'pdf|docx?|xlsx?|pptx?|csv|txt|md|html?|json|xml|ya?ml|png|jpe?g|svg|gif|mp[34]|wav|zip';
/** The first that fits at a place wins. */
const PATTERNS: Record<Value['kind'] | 'quoted', string> = {
  url: String.raw`https?://[^\s"”]*[\w/]`,
  path: String.raw`[\w~/.@-]+\.(?:${FILE_TYPE})|(?:~|\.\.?|/(?:root|home|tmp|Users|var|etc|srv|mnt|opt))/[^\s"”]*\w`,
  email: String.raw`[\w.+-]+@[\w-]+\.[\w.-]*\w`,
  quoted: QUOTED,
  date: String.raw`\d{4}-\d\d-\d\d`,
  number: String.raw`\d+(?:\.\d+)?|${NUMBER_WORDS.join('|')}`,
  id: String.raw`(?=[\w-]*\d)\w[\w-]*`,
  name: String.raw`(?<=[\p{L}\d,] )\p{Lu}\p{Ll}+(?: \p{Lu}\p{Ll}+)*`,
};
const GROUPS = Object.entries(PATTERNS).map(([kind, pattern]) => `(?<${kind}>${pattern})`);
const VALUE = new RegExp(String.raw`(?<![\w/.@-])(?:${GROUPS.join('|')})(?![\w-])`, 'gu');
const CUE_TERMS = 2;

export function readValues(text: string): Value[] {
  const values: Value[] = [];
  let start = 0;
  for (const { 0: found, groups = {}, index } of text.matchAll(VALUE)) {
    const before = termsIn(text.slice(start, index));
    start = index + found.length;
    const cues = before.filter((term) => term !== 'id').slice(-CUE_TERMS);
    const kind = Object.keys(groups).find((name) => groups[name]) as keyof typeof PATTERNS;
    if (kind === 'quoted') values.push({ text: found.slice(1, -1), kind: 'name', cues });
    else if (NUMBER_WORDS.includes(found)) values.push({ text: String(NUMBER_WORDS.indexOf(found) + 2), kind, cues });
    else values.push({ text: found, kind, cues });
  }
  return values.filter((value) => value.text !== '');
}

/** The words inside an address or a file's path say nothing of the task, so each gives way to its kind. */
export function withoutAddresses(text: string): string {
  const unquoted = text.replace(/["“']([^\s"”']*[/@.][^\s"”']+)["”']/g, '$1');
  return unquoted.replace(VALUE, (found, url, path, email) => {
    if (path) return `${/\.(\w+)$/.exec(path)?.[1] ?? ''} file`;
    if (url) return 'url';
    return email ? 'email' : found;
  });
}
