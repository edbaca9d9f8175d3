import { splitWords } from '../schema-text/split-words.js';
import type { Spellings } from './spellings.js';
import { type Lexicon, termOf } from './terms.js';
import { type Action, actionsOf, synonymsOf } from './verbs.js';

/** One word of a question. */
export interface Word {
  spelling: string;
  /** The terms that it may stand for, each with how likely that is. Its own comes first. */
  terms: Map<string, number>;
  weight: number;
  /** A `name` looks like a value, such as a title. An `implied` word is not in the question. */
  role: 'verb' | 'name' | 'noun' | 'implied';
}

export interface Question {
  text: string;
  words: Word[];
  /** Every term of the words, with its likelihood. */
  asked: Map<string, number>;
  /** Empty when nothing says whether it reads or writes. `act` is a command with an uncommon verb. */
  actions: Set<Action | 'act'>;
  /** It speaks of the caller's own things. */
  isOwn: boolean;
}

const WEIGHT = { readingVerb: 0.2, name: 0.4, somebody: 0.5, implied: 0.3 };
const SYNONYM = 0.8;
const LONGEST_QUESTION = 600;
const MOST_WORDS = 32;
const TOKEN = /"[^"]*"|“[^”]*”|(?<![\p{L}\p{N}])'[^']*'(?!\p{L})|[\p{L}\p{N}_]+|[.?!,;]/gu;
const ASKS = /^\W*(who|whose|what|when|where|which|is|are|was|were|does|did|has|how (many|much|long|old))\b/i;
const OWN =
  /\b(my|mine|our|myself)\b|(?<!how (do|can) )\bI\b(?! (need|want|would)|'d)|\b(?<!(give|tell|show|make|get|find|recommend) )me\b/i;
const CLAUSE_START = /^([.?!,;]|and|then|to|please|or|i|you|also)$/i;
const OBJECT_START = /^(an?|the|my|our|this|that|these|one|all|some\w*|every\w*|it|them)$/i;

const SOMEBODY = 'person user member customer';
/** What a turn of phrase asks for without naming it. */
const IMPLIED: [RegExp, string][] = [
  [/\b[Ww]ho(m|se)?\b|\bby \p{Lu}|\p{Lu}\p{L}+['’]s\b/u, SOMEBODY],
  [/^when\b/i, 'date'],
  [/^where\b/i, 'place location address'],
  [/\bhow many\b/i, 'count total number'],
];
/** An unknown word such as "inspector" names somebody by what they do. */
const DOER = /..(or|er|ist)s?$/;

export function readQuestion(lexicon: Lexicon, spellings: Spellings, query: string): Question {
  const text = query.slice(0, LONGEST_QUESTION).trim();
  const words = new Map<string, Word>();
  const actions = new Set<Action | 'act'>(ASKS.test(text) ? ['read'] : []);
  const implied = new Set(IMPLIED.flatMap(([pattern, nouns]) => (pattern.test(text) ? [nouns] : [])));
  const tokens = (text.replace(/\bget rid\b/gi, 'rid').match(TOKEN) ?? []) as string[];
  let previous: Word | undefined;

  for (const [index, token] of tokens.entries()) {
    const before = tokens[index - 1] ?? '.';
    const isName = /^["“']/.test(token) || (/^\p{Lu}\p{Ll}+$/u.test(token) && !/^[.?!]$/.test(before));
    const next = tokens[index + 1] ?? '';
    const hasObject = OBJECT_START.test(/^(on|to|with)$/.test(next) && index === 0 ? (tokens[2] ?? '') : next);
    const isCommand = !isName && CLAUSE_START.test(before);

    for (const [place, spelling] of splitWords(token).entries()) {
      const term = termOf(spelling);
      const compound = previous && lexicon.words.get(previous.spelling + spelling);
      if (compound) previous?.terms.set(compound, 1);
      previous = undefined;
      if (!term || words.has(term) || words.size >= MOST_WORDS || /^\d/.test(spelling)) continue;
      const known = actionsOf(term).filter((action) => action !== 'update' || !/^an?$/i.test(next) || term !== 'make');
      const leads = isCommand && place === 0;
      const isVerb = leads && (known.length > 0 || (!ASKS.test(text) && hasObject));
      if (isVerb) for (const action of known.length > 0 ? known : (['act'] as const)) actions.add(action);

      if (spelling === 'new' && /^an?$/i.test(before)) actions.add('create');
      const terms = new Map([[term, 1], ...(compound ? [[compound, 1] as const] : [])]);
      if (!isName) {
        for (const synonym of synonymsOf(term)) terms.set(synonym, SYNONYM);
        for (const [other, likelihood] of spellings.near(spelling, term))
          if (!terms.has(other)) terms.set(other, likelihood);
        if (!lexicon.words.has(spelling) && DOER.test(spelling)) implied.add(SOMEBODY);
      }
      const weight =
        isVerb && known.includes('read') && !/search|find/.test(term) ? WEIGHT.readingVerb : isName ? WEIGHT.name : 1;
      previous = { spelling, terms, weight, role: isVerb ? 'verb' : isName ? 'name' : 'noun' };
      words.set(term, previous);
    }
  }
  for (const nouns of implied) {
    const terms = new Map(nouns.split(' ').map((noun) => [termOf(noun) as string, 1]));
    const weight = nouns === SOMEBODY ? WEIGHT.somebody : WEIGHT.implied;
    if (![...terms.keys()].some((term) => words.has(term)))
      words.set(nouns, { spelling: '', terms, weight, role: 'implied' });
  }
  const asked = new Map([...words.values()].flatMap(({ terms }) => [...terms]).sort((a, b) => a[1] - b[1]));
  return { text, words: [...words.values()], asked, actions, isOwn: OWN.test(text) };
}
