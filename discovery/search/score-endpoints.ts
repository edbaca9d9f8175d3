import type { Catalog } from './catalog.js';
import type { IndexedEndpoint } from './endpoint.js';
import type { Intent, Word } from './read-question.js';
import type { WordScores } from './score-words.js';
import { suitabilityFor } from './suitability.js';

export interface Scores {
  /** By endpoint: plain relevance, the sum over the words. */
  relevance: Float32Array;
  /** By endpoint: relevance, weighed by how well its kind, its name and its source suit the intent. */
  totals: Float32Array;
  /** By source, from 0 to 1: how much of the intent it has words for. */
  affinities: number[];
}

const SCORE = {
  /** The share of a step's affinities that comes from the whole question. */
  task: 0.6,
  /** How fast a source falls behind the one that has the most words. */
  sharpness: 1.6,
};

/** How well each endpoint matches a question, or one step of the question that scored `whole`. */
export function scoreEndpoints(
  { endpoints, sourceSizes }: Catalog,
  intent: Intent,
  scoreWord: (word: Word) => WordScores,
  whole?: Scores,
): Scores {
  const relevance = new Float32Array(endpoints.length);
  const votes = sourceSizes.map(() => 0);
  for (const word of intent.words) {
    const { holders, scores, bySource } = scoreWord(word);
    for (let at = 0; at < holders.length; at++) {
      const holder = holders[at] as number;
      relevance[holder] = (relevance[holder] as number) + (scores[at] as number) * word.weight;
    }
    if (word.role === 'implied') continue;
    for (const [source, score] of bySource.entries()) {
      votes[source] = (votes[source] as number) + score * word.weight;
    }
  }

  const mostVotes = Math.max(...votes);
  const affinities = votes.map((each, source) => {
    const own = mostVotes > 0 ? (each / mostVotes) ** SCORE.sharpness : 1;
    return own + SCORE.task * ((whole?.affinities[source] ?? own) - own);
  });
  const suitabilityOf = suitabilityFor(intent);
  const totals = new Float32Array(endpoints.length);
  for (let index = 0; index < endpoints.length; index++) {
    if (relevance[index] === 0) continue;
    const endpoint = endpoints[index] as IndexedEndpoint;
    totals[index] = (relevance[index] as number) * (affinities[endpoint.source] as number) * suitabilityOf(endpoint);
  }
  return { relevance, totals, affinities };
}
