import type { Field } from '../schema-text/members.js';
import type { CallersCatalog } from './callers-catalog.js';
import type { Catalog } from './catalog.js';
import { type Hop, type Place, routeTo, weighNested } from './nested-fields.js';
import { namesNoWrite, type Question, type Word } from './read-question.js';
import type { Scores } from './score-endpoints.js';
import { strongest } from './strongest.js';
import { FULL_STRENGTH, rarity } from './term-index.js';

export interface NestedMatch {
  key: string;
  route: Hop[];
  /** On the scale of the endpoints' scores. */
  score: number;
  /** The question only reads, and has the words of its name and no thing that it lacks. */
  isExact: boolean;
}

const CANDIDATES = 40;
/** The cost of a word that is in the field's name but not the question, or the other way round. */
const MISMATCH_COST = 1;

/** The fields below the roots that match a question, best first, each name once. */
export function findNested(
  catalog: CallersCatalog,
  question: Question,
  scores: Scores,
  { count, least }: { count: number; least: number },
): NestedMatch[] {
  const { nested, numberOf, lexicon, caller } = catalog;
  const sums = scoreFields(catalog, question);
  const things = question.words.filter(({ role }) => role === 'noun' || role === 'name');
  const nouns = things.filter(
    ({ role, terms }) => role === 'noun' && [...terms.keys()].some((term) => nested.index.get(term)),
  );
  const onlyReads = namesNoWrite(question);
  // A score only falls from its sum, so a field whose sum is too low need not be weighed.
  const candidates = strongest(sums, CANDIDATES, least).map((document) => {
    const [place, field] = [nested.places[document] as Place, nested.fields[document] as Field];
    const said = weighNested(lexicon, place.type, field);
    const unasked = lexicon.termsOfName(field.name).filter((term) => !question.asked.has(term)).length;
    const isSaid = ({ terms }: Word): boolean => [...terms.keys()].some((term) => said.has(term));
    const unanswered = nouns.filter((noun) => !isSaid(noun)).length;
    const score = (sums[document] as number) / (1 + MISMATCH_COST * (unasked + unanswered));
    return { place, name: field.name, score, isExact: onlyReads && unasked === 0 && things.every(isSaid) };
  });

  const rootWorth = (root: string): number => scores.totals[numberOf.get(root) ?? -1] ?? 0;
  const found = new Map<string, NestedMatch>();
  for (const { place, name, score, isExact } of candidates.sort((a, b) => b.score - a.score)) {
    if (found.size === count || score < least) break;
    if (found.has(name)) continue;
    const route = routeTo(caller.view, place, name, rootWorth);
    if (route) found.set(name, { key: `${place.type.name}.${name}`, route, score, isExact });
  }
  return [...found.values()];
}

function scoreFields({ nested, index, endpoints }: Catalog, { words }: Question): Float32Array {
  const sums = new Float32Array(nested.fields.length);
  for (const { terms, weight } of words.filter(({ role }) => role !== 'implied')) {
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
