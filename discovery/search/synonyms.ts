import { termsIn } from './terms.js';

/** The terms that may stand for `term`, in a question that has all of `present`. */
export type Synonyms = (term: string, present: ReadonlySet<string>) => string[];

// Everyday English, which means the same in any API. No word here belongs to a domain.
const EVERYDAY = [
  'delete remove erase destroy drop clear discard',
  'create add new make put save',
  'update edit change modify rename set',
  'search find lookup',
  'copy duplicate clone',
  'start begin resume',
  'stop end halt pause',
  'enable activate',
  'disable deactivate',
  'restore recover undelete unarchive',
].map((group) => group.split(' '));

/** Each group holds words or phrases that mean the same. */
export function indexSynonyms(configured: readonly (readonly string[])[]): Synonyms {
  const entries = new Map<string, { phrase: string[]; others: string[] }[]>();
  for (const group of [...EVERYDAY, ...configured]) {
    const phrases = group.map(termsIn);
    for (const phrase of phrases) {
      const others = phrases.flat().filter((term) => !phrase.includes(term));
      for (const term of phrase) entries.set(term, [...(entries.get(term) ?? []), { phrase, others }]);
    }
  }
  return (term, present) => {
    const whole = (entries.get(term) ?? []).filter(({ phrase }) => phrase.every((each) => present.has(each)));
    return whole.flatMap(({ others }) => others);
  };
}
