import { isDeprecated } from '../schema-text/members.js';
import type { Catalog } from './catalog.js';
import type { Operation } from './operations.js';
import type { Question } from './read-question.js';
import { FULL_STRENGTH } from './term-index.js';

export const K: Record<string, number> = {
  local: 0.5,
  affinity: 1,
  focus: 0.5,
  wrongKind: 0.4,
  wrongVerb: 0.65,
  own: 1.2,
  unasked: 0.85,
  alpha: 0.8,
  cover: 0.75,
  second: 0.6,
  decay: 0.9,
  nested: 0.8,
  mention: 0.6,
  plain: 0.45,
  lex: 0.8,
  ...JSON.parse(process.env.K ?? '{}'),
};

export interface Scores {
  /** By word, then by operation: what that word adds. */
  byWord: Float32Array[];
  /** By operation: the sum over the words, times `factors`. */
  totals: Float32Array;
  /** By operation: how well its kind, its name and its source suit the question. */
  factors: Float32Array;
  /** By source, from 0 to 1: how much of the question it has words for. */
  affinities: number[];
  /** By source: whether the question holds a name or a word that it does not know. */
  hasName: boolean[];
}

/** How well the words of each operation match a question. */
export function scoreOperations({ operations, index, sourceSizes }: Catalog, question: Question): Scores {
  const totals = new Float32Array(operations.length);
  const votes = sourceSizes.map(() => 0);
  const hasName = sourceSizes.map(() => false);
  const byWord = question.words.map((word) => {
    const scores = new Float32Array(operations.length);
    const best = sourceSizes.map(() => 0);
    for (const [term, likelihood] of word.terms) {
      const postings = index.get(term);
      if (!postings) continue;
      const { documents, strengths } = postings;
      const mass = sourceSizes.map(() => 0);
      for (let at = 0; at < documents.length; at++) {
        const { source } = operations[documents[at] as number] as Operation;
        mass[source] = (mass[source] as number) + (strengths[at] as number) / FULL_STRENGTH;
      }
      const overall = rarity(
        mass.reduce((sum, each) => sum + each),
        operations.length,
      );
      // A word that is rare in the graph picks the source; one that is rare in the source picks the operation.
      const worths = mass.map(
        (each, source) => K.local! * rarity(each, sourceSizes[source] as number) + (1 - K.local!) * overall,
      );
      for (let at = 0; at < documents.length; at++) {
        const document = documents[at] as number;
        const { source } = operations[document] as Operation;
        const strength = ((strengths[at] as number) / FULL_STRENGTH) * likelihood * word.weight;
        scores[document] = Math.max(scores[document] as number, strength * (worths[source] as number));
        best[source] = Math.max(best[source] as number, strength * overall);
      }
    }
    for (const [source, score] of best.entries()) {
      if (!word.isVerb && !word.isName) votes[source] = (votes[source] as number) + score;
      if (word.isName || (score === 0 && !word.isVerb)) hasName[source] = true;
    }
    for (let document = 0; document < scores.length; document++)
      totals[document] = (totals[document] as number) + (scores[document] as number);
    return scores;
  });

  const mostVotes = Math.max(...votes);
  const affinities = votes.map((each) => (mostVotes > 0 ? 0.1 + 0.9 * (each / mostVotes) ** K.affinity! : 1));
  const asked = new Map(question.words.flatMap(({ terms }) => [...terms]));
  const factors = new Float32Array(operations.length);
  for (const [document, operation] of operations.entries()) {
    if (totals[document] === 0 && !(question.isOwn && operation.isOwn)) continue;
    factors[document] = (affinities[operation.source] as number) * suitability(operation, question, asked);
    totals[document] =
      ((totals[document] as number) + (question.isOwn && operation.isOwn ? 0.3 : 0)) * (factors[document] as number);
  }
  return { byWord, totals, factors, affinities, hasName };
}

export function rarity(mass: number, size: number): number {
  return Math.log(1 + (size + 1) / (mass + 1));
}

function suitability(operation: Operation, question: Question, asked: Map<string, number>): number {
  const { actions, subject, field, isOwn } = operation;
  // Among near-duplicates, the one whose name has no unasked words wins.
  let unasked = 0;
  for (const term of subject) unasked += 1 - (asked.get(term) ?? 0);
  let factor = 1 / (1 + K.focus! * 0.5 * unasked);
  const reads = actions.includes('read');
  if (question.actions.size === 0) factor *= reads ? 1 : K.unasked!;
  else if (!actions.some((action) => question.actions.has(action))) {
    const onlyReads = question.actions.size === 1 && question.actions.has('read');
    factor *= onlyReads ? K.wrongKind! : actions.length === 0 ? K.unasked! : K.wrongVerb!;
  }
  if (isOwn && question.isOwn) factor *= K.own!;
  if (field && isDeprecated(field)) factor *= 0.7;
  return operation.tool ? factor * 1.15 : factor;
}
