import type { CallersCatalog } from './callers-catalog.js';
import type { Catalog } from './catalog.js';
import { type FieldMatch, hopIn } from './match.js';
import type { Hop } from './nested-fields.js';
import type { Question } from './read-question.js';
import { routesTo } from './route-to.js';
import type { Scores } from './score-endpoints.js';
import { strongest } from './strongest.js';
import { FULL_STRENGTH, rarity } from './term-index.js';

export interface NestedMatch extends FieldMatch {
  /** No root field comes near it. */
  leads: boolean;
}

/** To come first, a nested field must score this many times the best root field's relevance. */
const LEAD = 1.5;
const UNASKED_COST = 0.15;
const CANDIDATES = 40;

/** The fields below the roots that match a question better than any root field, best first, each name once. */
export function findNested(catalog: CallersCatalog, question: Question, scores: Scores, count: number): NestedMatch[] {
  const { nested, numberOf, lexicon, caller } = catalog;
  const best = scores.relevance.reduce((most, each) => Math.max(most, each), 0);
  const sums = scoreFields(catalog, question);
  // A score only falls from its sum, so a field whose sum is too low need not be weighed.
  const candidates = strongest(sums, CANDIDATES, best).map((document) => {
    const hop = hopIn(caller.view, nested.fields[document] as Hop) as Hop;
    const unasked = lexicon.termsOfName(hop.field.name).filter((term) => !question.asked.has(term)).length;
    return { hop, score: (sums[document] as number) / (1 + UNASKED_COST * unasked) };
  });

  const worthOf = ([root]: Hop[]): number =>
    scores.totals[numberOf.get(`${root?.type}.${root?.field.name}`) ?? -1] ?? 0;
  const found = new Map<string, NestedMatch>();
  for (const { hop, score } of candidates.sort((a, b) => b.score - a.score)) {
    if (found.size === count || score < best) break;
    const { name } = hop.field;
    if (found.has(name)) continue;
    const [route] = routesTo(caller.view, nested, hop).sort((a, b) => worthOf(b) - worthOf(a));
    if (route) found.set(name, { key: `${hop.type}.${name}`, route, leads: score >= best * LEAD });
  }
  return [...found.values()];
}

function scoreFields({ nested, index, endpoints }: Catalog, { words }: Question): Float32Array {
  const sums = new Float32Array(nested.fields.length);
  for (const { terms, weight } of words) {
    // Only the likeliest reading that occurs counts, so that one word is not counted twice.
    const [term = '', likelihood = 0] = [...terms].find(([each]) => nested.index.get(each)) ?? [];
    const postings = nested.index.get(term);
    if (!postings) continue;
    const mass = (index.get(term)?.strengths.reduce<number>((sum, strength) => sum + strength, 0) ?? 0) / FULL_STRENGTH;
    const worth = (rarity(mass, endpoints.length) * weight * likelihood) / FULL_STRENGTH;
    const { documents, strengths } = postings;
    for (let at = 0; at < documents.length; at++) {
      const document = documents[at] as number;
      sums[document] = (sums[document] as number) + (strengths[at] as number) * worth;
    }
  }
  return sums;
}
