import type { Catalog } from './catalog.js';
import type { Operation } from './operation.js';
import type { Question, Word } from './read-question.js';
import { FULL_STRENGTH, rarity } from './term-index.js';

export interface Scores {
  /** By word, then by operation: what that word adds. */
  byWord: Float32Array[];
  /** By operation: the sum over the words, times `factors`. */
  totals: Float32Array;
  /** By operation: how well its kind, its name and its source suit the question. */
  factors: Float32Array;
  /** By source, from 0 to 1: how much of the question it has words for. */
  affinities: number[];
  /** By source: 1 when the question holds a name, and less when it only holds a word that the source does not know. */
  naming: number[];
}

/** What multiplies an operation's score. */
const FACTOR = {
  sameVerb: 1.3,
  /** The question or the name does not say which kind of write it means. */
  unsureKind: 0.9,

  otherKind: 0.6,
  writeForRead: 0.4,
  sameLastWord: 1.1,
  own: 1.2,
  tool: 1.15,
  deprecated: 0.7,
};
const UNASKED_COST = 0.12;
const LOCAL_SHARE = 0.6;
const WEAK_VOTE = 0.3;
const UNKNOWN_WORD = 0.7;
/** Lets "who am I" match, which has no word to match by. */
const OWN_SCORE = 0.3;

/** How well the words of each operation match a question. */
export function scoreOperations(catalog: Catalog, question: Question): Scores {
  const { operations, sourceSizes } = catalog;
  const totals = new Float32Array(operations.length);
  const votes = sourceSizes.map(() => 0);
  const naming = sourceSizes.map(() => 0);
  const byWord = question.words.map((word) => {
    const { scores, bySource } = scoreWord(catalog, word);
    const isTelling = word.role === 'noun' || (word.role === 'verb' && question.actions.has('act'));
    for (const [source, score] of bySource.entries()) {
      votes[source] = (votes[source] as number) + score * (isTelling ? 1 : WEAK_VOTE);
      const isUnknown = word.role === 'noun' && score === 0;
      naming[source] = Math.max(naming[source] as number, word.role === 'name' ? 1 : isUnknown ? UNKNOWN_WORD : 0);
    }
    for (let index = 0; index < scores.length; index++)
      totals[index] = (totals[index] as number) + (scores[index] as number);
    return scores;
  });

  const mostVotes = Math.max(...votes);
  const affinities = votes.map((each) => (mostVotes > 0 ? 0.1 + 0.9 * (each / mostVotes) ** 1.5 : 1));
  const suitabilityOf = judge(question);
  const factors = new Float32Array(operations.length);
  for (let index = 0; index < operations.length; index++) {
    const operation = operations[index] as Operation;
    const total = (totals[index] as number) + (question.isOwn && operation.isOwn ? OWN_SCORE : 0);
    if (total === 0) continue;
    factors[index] = (affinities[operation.source] as number) * suitabilityOf(operation);
    totals[index] = total * (factors[index] as number);
  }
  return { byWord, totals, factors, affinities, naming };
}

function scoreWord(
  { operations, index, sourceSizes, sourceOf }: Catalog,
  word: Word,
): { scores: Float32Array; bySource: number[] } {
  const scores = new Float32Array(operations.length);
  const masses = new Float32Array(sourceSizes.length);
  for (const [term, likelihood] of word.terms) {
    const { documents = [], strengths = [] } = index.get(term) ?? {};
    for (let at = 0; at < documents.length; at++) {
      const document = documents[at] as number;
      scores[document] = Math.max(scores[document] as number, ((strengths[at] as number) / FULL_STRENGTH) * likelihood);
    }
  }
  const bySource = sourceSizes.map(() => 0);
  for (let document = 0; document < scores.length; document++) {
    const [source, strength] = [sourceOf[document] as number, scores[document] as number];
    if (strength === 0) continue;
    masses[source] = (masses[source] as number) + strength;
    bySource[source] = Math.max(bySource[source] as number, strength);
  }
  // A word that is rare in the graph picks the source; one that is rare in the source picks the operation.
  const overall = rarity(
    masses.reduce((sum, each) => sum + each),
    operations.length,
  );
  const worths = masses.map(
    (mass, source) => LOCAL_SHARE * rarity(mass, sourceSizes[source] as number) + (1 - LOCAL_SHARE) * overall,
  );
  for (let document = 0; document < scores.length; document++) {
    scores[document] = (scores[document] as number) * word.weight * (worths[sourceOf[document] as number] as number);
  }
  return { scores, bySource: bySource.map((strength) => strength ** 0.7 * overall) };
}

function judge({ words, asked, actions: wanted, isOwn }: Question): (operation: Operation) => number {
  const spellings = new Set(words.map(({ spelling }) => spelling));
  const verbs = new Set(
    words.flatMap(({ terms, role }, index) => (role === 'verb' || index === 0 ? [...terms.keys()].slice(0, 1) : [])),
  );
  const onlyReads = wanted.size === 1 && wanted.has('read');

  function kindFactor({ actions, verb, subject }: Operation): number {
    const reads = actions.includes('read');
    if (onlyReads) return reads ? 1 : FACTOR.writeForRead;
    if (verbs.has(verb)) return FACTOR.sameVerb;
    // To comment is to create a comment.
    if (wanted.has('act') && actions.includes('create') && verbs.has(subject.at(-1) ?? '')) return FACTOR.sameVerb;
    if (wanted.size === 0) return reads || asked.has(verb) ? 1 : FACTOR.otherKind;
    if (actions.some((action) => wanted.has(action))) return 1;
    return !reads && (wanted.has('act') || actions.length === 0) ? FACTOR.unsureKind : FACTOR.otherKind;
  }

  return (operation) => {
    const { subject, subjectWorths } = operation;
    // Among near-duplicates, the one whose name has no unasked words wins.
    let unasked = 0;
    for (let at = 0; at < subject.length; at++)
      unasked += (subjectWorths[at] ?? 0) * (1 - (asked.get(subject[at] as string) ?? 0));
    let factor = kindFactor(operation) / (1 + UNASKED_COST * unasked);
    if (spellings.has(operation.lastWord)) factor *= FACTOR.sameLastWord;
    if (operation.isOwn && isOwn) factor *= FACTOR.own;
    if (operation.isDeprecated) factor *= FACTOR.deprecated;
    return operation.tool ? factor * FACTOR.tool : factor;
  };
}
