import { splitWords } from '../schema-text/split-words.js';
import type { Spellings } from './spellings.js';
import { type Lexicon, termOf } from './terms.js';
import { type Action, actionsOf, synonymsOf } from './verbs.js';

/** One word of a question. */
export interface Word {
  /** The terms that it may stand for, each with how likely that is. Its own comes first. */
  terms: Map<string, number>;
  weight: number;
  /** It looks like a value (a title, a person) rather than a word of the API. */
  isName: boolean;
  isVerb: boolean;
}

export interface Question {
  text: string;
  words: Word[];
  /** Empty when nothing says whether it reads or writes. */
  actions: Set<Action>;
  /** It speaks of the caller's own things. */
  isOwn: boolean;
}

const LONGEST_QUESTION = 600;
const MOST_WORDS = 32;
const TOKEN = /"[^"]*"|“[^”]*”|(?<![\p{L}\p{N}])'[^']*'(?!\p{L})|[\p{L}\p{N}_]+|[.?!,;]/gu;
const ASKS = /^\W*(who|whose|what|when|where|which|is|are|was|were|does|did|has|how (many|much|long|old))\b/i;
const CLAUSE_START = /^([.?!,;]|and|then|to|please|or|i|you|also)$/i;

export function readQuestion(lexicon: Lexicon, spellings: Spellings, query: string): Question {
  const text = query.slice(0, LONGEST_QUESTION).trim();
  const words = new Map<string, Word>();
  const actions = new Set<Action>(ASKS.test(text) ? ['read'] : []);
  const tokens = text.match(TOKEN) ?? [];
  let previous = '';
  for (const [index, token] of tokens.entries()) {
    const before = tokens[index - 1] ?? '.';
    const isName = /^["“']/.test(token) || (/^\p{Lu}\p{Ll}+$/u.test(token) && !/^[.?!]$/.test(before));
    for (const [place, word] of splitWords(token).entries()) {
      const term = termOf(word);
      const joined = lexicon.words.get(previous + word);
      const left = words.get(termOf(previous) ?? '');
      previous = word;
      if (joined && left) left.terms.set(joined, 1);
      if (!term || words.has(term) || words.size >= MOST_WORDS || /^\d/.test(word)) continue;
      const isVerb = !isName && place === 0 && CLAUSE_START.test(before) && actionsOf(term).length > 0;
      if (isVerb) for (const action of actionsOf(term)) actions.add(action);
      const terms = new Map([[term, 1]]);
      if (joined && left) terms.set(joined, 1);
      if (!isName) {
        for (const synonym of synonymsOf(term)) terms.set(synonym, 0.8);
        for (const [other, likelihood] of spellings.near(word, term))
          if (!terms.has(other)) terms.set(other, likelihood);
      }
      const isRead = isVerb && actionsOf(term).includes('read');
      words.set(term, { terms, weight: isRead ? 0.25 : isName ? 0.5 : 1, isName, isVerb });
    }
  }
  const isOwn =
    /\b(my|mine|our|myself)\b|\bI\b(?! (need|want|would)|'d)|(?<!(give|tell|show|make|get|find) )\bme\b/i.test(text);
  return { text, words: [...words.values()], actions, isOwn };
}
