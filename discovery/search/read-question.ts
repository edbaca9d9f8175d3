import { singular } from '../../core/plural.js';
import { readValues, type Value, withoutAddresses } from './read-values.js';
import { withoutRuledOut } from './ruled-out.js';
import type { Spellings } from './spellings.js';
import { splitSteps } from './split-steps.js';
import type { Synonyms } from './synonyms.js';
import { CALLER, QUOTED, termOf, wordsOf } from './terms.js';
import { type Action, actionsOf } from './verbs.js';

export interface Vocabulary {
  spellings: Spellings;
  synonyms: Synonyms;
  knows(term: string): boolean;
}

/** One word of a question. */
export interface Word {
  spelling: string;
  term: string;
  /** The terms that it may stand for, each with how likely that is. Its own comes first. */
  terms: Map<string, number>;
  weight: number;
  /** A `name` looks like a value, such as a title. An `implied` word is not in the question. */
  role: 'verb' | 'name' | 'noun' | 'implied';
}

/** What a question, or one step of it, asks for. */
export interface Intent {
  words: Word[];
  /** Every term of the words, with its likelihood. */
  asked: Map<string, number>;
  /** Empty when nothing says whether it reads or writes. `act` is a command with an uncommon verb. */
  actions: Set<Action | 'act'>;
  /** It has the form of a question, and not of a command or a polite request. */
  isAsking: boolean;
}

export interface Question extends Intent {
  text: string;
  steps: Intent[];
  values: Value[];
}

const WORD_WEIGHT = { readingVerb: 0.2, implied: 0.7 };
const SYNONYM = 0.8;
const LONGEST_QUESTION = 4000;
const MOST_WORDS = 64;
const TOKEN = new RegExp(String.raw`${QUOTED}|[\p{L}\p{M}\p{N}_]+|[.?!,;]`, 'gu');
const ASKS =
  /^\W*(who|whose|what|when|where|why|which|is|are|was|were|does|do(?! not)|did|has|have|should|how (many|much|long|old))\b/i;
const CLAUSE_START = /^([.?!,;]|and|then|to|please|or|i|you|also)$/i;
const OBJECT_START = /^(an?|the|my|our|this|that|these|one|all|some\w*|every\w*|it|them)$/i;
/** What a turn of phrase asks for without naming it. */
const IMPLIED: [RegExp, string][] = [
  [/\b[Ww]ho(m|se)?\b|\p{Ll} \p{Lu}\p{Ll}/u, 'person user member customer'],
  [/\b(my|mine|our|am I)\b/i, CALLER],
];

export function readQuestion(vocabulary: Vocabulary, query: string): Question {
  const text = query.slice(0, LONGEST_QUESTION).trim();
  const steps = splitSteps(withoutAddresses(text)).map((step) => readStep(vocabulary, step));
  const words = new Map<string, Word>();
  for (const word of steps.flatMap((step) => step.words)) {
    if (word.weight > (words.get(word.term)?.weight ?? 0)) words.set(word.term, word);
  }
  return {
    text,
    steps,
    values: readValues(withoutRuledOut(text)),
    isAsking: steps[0]?.isAsking ?? false,
    words: [...words.values()],
    asked: termsAsked([...words.values()]),
    actions: new Set(steps.flatMap(({ actions }) => [...actions])),
  };
}

function readStep({ spellings, synonyms, knows }: Vocabulary, text: string): Intent {
  const actions = new Set<Action | 'act'>();
  const tagged = tagWords(text);
  const present = new Set(tagged.flatMap(({ spelling }) => termOf(spelling) ?? []));
  const words = new Map<string, Word>();
  for (const { spelling, role } of tagged) {
    const term = termOf(spelling);
    if (!term || words.has(term) || words.size >= MOST_WORDS || /^\d/.test(spelling)) continue;
    const known = role === 'verb' ? actionsOf(term) : [];
    for (const action of known) actions.add(action);
    if (role === 'verb' && known.length === 0) actions.add('act');

    const alike = synonyms(term, present).map((synonym): [string, number] => [synonym, SYNONYM]);
    const terms = new Map([[term, 1]]);
    for (const [other, likelihood] of [...alike, ...spellings.near(spelling, term, knows)]) {
      if (!terms.has(other)) terms.set(other, likelihood);
    }
    // "Show" says nothing of what is wanted.
    const weight = known.includes('read') ? WORD_WEIGHT.readingVerb : 1;
    words.set(term, { spelling, term, terms, role, weight });
  }
  for (const [pattern, nouns] of IMPLIED) {
    if (!pattern.test(text)) continue;
    const terms = new Map(nouns.split(' ').map((noun) => [termOf(noun) as string, 1]));
    if ([...terms.keys()].some((term) => words.has(term))) continue;
    words.set(nouns, { spelling: '', term: nouns, terms, role: 'implied', weight: WORD_WEIGHT.implied });
  }
  const all = [...words.values()];
  return { words: all, asked: termsAsked(all), actions, isAsking: ASKS.test(text) };
}

/** Whether none of its verbs writes. It may have no verb. */
export function namesNoWrite({ actions }: Intent): boolean {
  return [...actions].every((action) => action === 'read');
}

/** The words that may say what to do. A terse query, such as "merge branch", starts with one. "Owners" is none. */
export function verbsOf({ words }: Intent): Word[] {
  const [first] = words;
  const mayBeVerb = words.length > 1 && first?.spelling === singular(first?.spelling ?? '');
  return words.filter((word) => word.role === 'verb' || (mayBeVerb && word === first));
}

/** The share of a name's terms that are asked for, when that is at least half. */
export function shareAsked(terms: readonly string[], asked: Intent['asked']): number {
  const share = terms.reduce((sum, term) => sum + (asked.get(term) ?? 0), 0) / (terms.length || 1);
  return share >= 0.5 ? share : 0;
}

function termsAsked(words: Word[]): Map<string, number> {
  const asked = new Map<string, number>();
  for (const { terms } of words) {
    for (const [term, likelihood] of terms) asked.set(term, Math.max(likelihood, asked.get(term) ?? 0));
  }
  return asked;
}

/** A name is quoted or capitalised. A verb opens a clause, and is an everyday one or has an object after it. */
function tagWords(text: string): Pick<Word, 'spelling' | 'role'>[] {
  const tokens: string[] = text.match(TOKEN) ?? [];
  const isCommand = !ASKS.test(text);
  return tokens.flatMap((token, index) => {
    const before = tokens[index - 1] ?? '.';
    const isCapitalised = /^\p{Lu}\p{Ll}+$/u.test(token) && !/^[.?!]$/.test(before);
    const isName = isCapitalised || /^["“']/.test(token);
    const hasObject = OBJECT_START.test(tokens[index + 1] ?? '');
    return wordsOf(token).map((spelling, place) => {
      if (isName) return { spelling, role: 'name' };
      const isEveryday = actionsOf(termOf(spelling) ?? '').length > 0;
      const isVerb = place === 0 && CLAUSE_START.test(before) && (isEveryday || (isCommand && hasObject));
      return { spelling, role: isVerb ? 'verb' : 'noun' };
    });
  });
}
