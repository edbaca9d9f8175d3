import { nearest } from '../../config/suggest.js';
import { splitWords } from './split-words.js';

const LONGEST_NAME = 128;
const MOST_COMPARED = 300;

/** The known names that `input` may stand for, best first: misspellings, then names made of the same words. */
export function similarNames(input: string, known: readonly string[], limit = 3): string[] {
  if (input.length > LONGEST_NAME) return [];
  const flat = flatten(input);
  const words = splitWords(input).map((word) => word.replace(/(?<=..)s$/, ''));
  const pairs = Array.from({ length: flat.length - 1 }, (_, index) => flat.slice(index, index + 2));
  // Edit distance to each of tens of thousands of names would stall other calls, so shared letter pairs come first.
  const candidates = known
    .map((name) => {
      const other = flatten(name);
      const shared = pairs.reduce((sum, pair) => sum + (other.includes(pair) ? 1 : 0), 0);
      return { name, other, likeness: (2 * shared) / (flat.length + other.length - 2 || 1) };
    })
    .sort((a, b) => b.likeness - a.likeness)
    .slice(0, MOST_COMPARED);
  const namesWhere = (test: (other: string, likeness: number) => boolean): string[] =>
    candidates.filter(({ other, likeness }) => test(other, likeness)).map(({ name }) => name);
  const misspelt = nearest(
    input,
    namesWhere(() => true),
    limit,
  );
  const reworded = namesWhere((other, likeness) => likeness >= 0.6 || words.every((word) => other.includes(word)));
  return [...new Set([...namesWhere((other) => other === flat), ...misspelt, ...reworded])].slice(0, limit);
}

/** A sentence to append (it starts with a space), or nothing when there are no names. */
export function offer(names: readonly string[]): string {
  return names.length > 0 ? ` Did you mean ${names.map((name) => `"${name}"`).join(' or ')}?` : '';
}

function flatten(name: string): string {
  return name.toLowerCase().replaceAll('_', '');
}
