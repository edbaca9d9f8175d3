import type { Catalog } from '../catalog.js';
import type { Match } from '../match.js';
import { weighNested } from '../nested-fields.js';
import type { Intent, Question } from '../read-question.js';

const JUDGED = 5;

/** Whether the first matches have at least half of the nouns of some step. */
export function matchesWell(catalog: Catalog, matches: Match[], question: Question): boolean {
  const judged = matches.slice(0, JUDGED).map((match) => termsOf(catalog, match));
  const isSaid = (term: string): boolean => judged.some((said) => said.has(term));
  const isAnswered = ({ words }: Intent): boolean => {
    const nouns = words.filter(({ role }) => role === 'noun');
    const telling = nouns.length > 0 ? nouns : words;
    const answered = telling.filter(({ terms }) => [...terms.keys()].some(isSaid));
    return answered.length > 0 && answered.length * 2 >= telling.length;
  };
  return question.steps.some(isAnswered);
}

function termsOf({ index, lexicon, numberOf }: Catalog, match: Match): { has(term: string): boolean } {
  const number = numberOf.get(match.key) ?? -1;
  const last = 'route' in match ? match.route.at(-1) : undefined;
  if (number === -1 && last) return weighNested(lexicon, last);
  return { has: (term) => index.get(term)?.documents.includes(number) ?? false };
}
