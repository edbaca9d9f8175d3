import type { Catalog } from './catalog.js';
import type { Word } from './read-question.js';
import { FULL_STRENGTH, rarity } from './term-index.js';

/** Where a word occurs. `scores[n]` is what it adds to the endpoint `holders[n]`, at a weight of 1. */
export interface WordScores {
  holders: number[];
  scores: number[];
  /** By source: how well it knows the word. */
  bySource: Float64Array;
}

/** How much more a word says for a source that is all about it. */
const TOPIC = 6;

/** Scores the words of one question, each once however many of its steps have it. */
export function wordScorer({ index, sourceSizes, sourceOf }: Catalog): (word: Word) => WordScores {
  const scored = new Map<string, WordScores>();
  /** By endpoint, for the word in hand: the strength of its strongest reading. */
  const strongest = new Float32Array(sourceOf.length);

  function score(word: Word): WordScores {
    const holders: number[] = [];
    for (const [term, likelihood] of word.terms) {
      const { documents, strengths } = index.get(term) ?? { documents: [], strengths: [] };
      for (let at = 0; at < documents.length; at++) {
        const document = documents[at] as number;
        const strength = ((strengths[at] as number) / FULL_STRENGTH) * likelihood;
        if (strongest[document] === 0) holders.push(document);
        strongest[document] = Math.max(strongest[document] as number, strength);
      }
    }
    const masses = new Float64Array(sourceSizes.length);
    const peaks = new Float64Array(sourceSizes.length);
    for (const document of holders) {
      const source = sourceOf[document] as number;
      masses[source] = (masses[source] as number) + (strongest[document] as number);
      peaks[source] = Math.max(peaks[source] as number, strongest[document] as number);
    }
    const mass = masses.reduce((sum, each) => sum + each);
    const worth = rarity(mass, sourceOf.length);
    const scores = holders.map((holder) => (strongest[holder] as number) * worth);
    strongest.fill(0);
    const bySource = peaks.map((peak, source) => {
      const density = (masses[source] as number) / (sourceSizes[source] || 1);
      return worth * peak * (1 + TOPIC * Math.sqrt(density));
    });
    return { holders, scores, bySource };
  }

  return (word) => {
    const scores = scored.get(word.term) ?? score(word);
    scored.set(word.term, scores);
    return scores;
  };
}
