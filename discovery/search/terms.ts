import { stem } from 'porter2';
import { splitWords } from '../../core/split-words.js';

const STOP_WORDS = new Set(
  `a about all also am an and another any are as at be been being but by can could did do does for from had has have he her
  him his how i if in into is it its many may me more much must my need no not of on one or our please s she should so
  some someone such t than that the their them then there these they this those to us want was we were what when where
  which who whom whose why will with would you your`.split(/\s+/),
);
const LONGEST_WORD = 40;
/** A pattern for quoted text. An apostrophe, as in the '90s, opens none. */
export const QUOTED = String.raw`"[^"]*"|“[^“”]*”|(?<![\p{L}\p{N}])'(?!\d0s\b)[^']*'(?!\p{L})`;
/** The term that "my" implies, and that fields about the caller are indexed under. */
export const CALLER = 'myself';

/** Scripts that put no spaces between words. */
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}ー]+/gu;
const BEYOND_LATIN = /[\u0e00-\uffff]/;
/** Japanese particles and endings, and the commonest Chinese function words. */
const PARTICLE = /^(\p{sc=Hiragana}{1,2}|ください|[的了和与或是在我请把个中])$/u;
const LONG_HAN = /^\p{sc=Han}{3,}$/u;
const segmenter = new Intl.Segmenter('zh', { granularity: 'word' });

/** The words of an identifier or a text in any script, in lower case. */
export function wordsOf(text: string): string[] {
  if (!BEYOND_LATIN.test(text)) return splitWords(text);
  return splitWords(text.normalize('NFKC').replace(UNSPACED, (run) => ` ${segment(run).join(' ')} `));
}

function segment(run: string): string[] {
  const words: string[] = [];
  for (const { segment: word } of segmenter.segment(run)) {
    if (PARTICLE.test(word)) continue;
    words.push(word);
    if (!LONG_HAN.test(word)) continue;
    // Where a compound is cut depends on its neighbours, so it is also known by its pairs of characters.
    for (let at = 0; at + 2 <= word.length; at++) words.push(word.slice(at, at + 2));
  }
  return words;
}

/** The form under which a word is indexed, or undefined for a word that says nothing. */
export function termOf(word: string): string | undefined {
  if (STOP_WORDS.has(word) || word.length > LONGEST_WORD) return undefined;
  return stem(word);
}

/** The terms of a text, in order and with repeats. */
export function termsIn(text: string): string[] {
  return wordsOf(text).flatMap((word) => termOf(word) ?? []);
}

/** Turns the texts of one graph into terms, and remembers the words that it met. */
export interface Lexicon {
  /** Each word, with its term. */
  words: ReadonlyMap<string, string | undefined>;
  /** Distinct, in order. */
  termsOf(text: string): string[];
  /** The same for an identifier of the graph, remembered because names repeat. */
  termsOfName(name: string): readonly string[];
}

export function createLexicon(): Lexicon {
  const words = new Map<string, string | undefined>();
  const names = new Map<string, string[]>();

  function termsOf(text: string): string[] {
    const terms = new Set<string>();
    for (const word of wordsOf(text)) {
      if (!words.has(word)) words.set(word, termOf(word));
      const term = words.get(word);
      if (term) terms.add(term);
    }
    return [...terms];
  }

  function termsOfName(name: string): readonly string[] {
    const terms = names.get(name) ?? termsOf(name);
    names.set(name, terms);
    return terms;
  }

  return { words, termsOf, termsOfName };
}
