import { addToGroup } from '../../core/add-to-group.js';
import { paced } from './paced.js';
import type { Lexicon } from './terms.js';

export interface Spellings {
  /** Other terms of the graph that a word may stand for, each with how likely that is. */
  near(word: string, term: string, knows: (term: string) => boolean): [string, number][];
}

const TYPO = 0.8;
const LENGTHENED = 0.4;
const SHORTEST_MISTYPED = 5;
const MOST_NEAR = 8;

export async function indexSpellings({ words }: Lexicon): Promise<Spellings> {
  const terms = new Set<string>();
  const byLength = new Map<number, string[]>();
  const byStart = new Map<string, string[]>();
  await paced(words, ([word, term]) => {
    if (!term) return;
    addToGroup(byLength, word.length, word);
    if (!terms.has(term)) addToGroup(byStart, term.slice(0, 3), term);
    terms.add(term);
  });

  function near(word: string, term: string, knows: (term: string) => boolean): [string, number][] {
    const found: [string, number][] = [];
    const isKnown = knows(term);
    if (!isKnown && word.length >= SHORTEST_MISTYPED) {
      for (const length of [word.length, word.length + 1, word.length - 1]) {
        for (const other of byLength.get(length) ?? [])
          if (isOneSlip(word, other)) found.push([words.get(other) as string, TYPO]);
      }
    }
    // People abbreviate: `org` finds `organization`.
    const mayBeShort = term.length > 3 || !isKnown;
    for (const other of mayBeShort ? (byStart.get(term.slice(0, 3)) ?? []) : []) {
      if (other !== term && other.startsWith(term)) found.push([other, LENGTHENED]);
    }
    return found.filter(([other]) => knows(other)).slice(0, MOST_NEAR);
  }

  return { near };
}

/** One letter added, dropped or changed, or two swapped. */
function isOneSlip(a: string, b: string): boolean {
  let start = 0;
  while (start < a.length && a[start] === b[start]) start++;
  let endA = a.length;
  let endB = b.length;
  while (endA > start && endB > start && a[endA - 1] === b[endB - 1]) {
    endA--;
    endB--;
  }
  if (endA - start <= 1 && endB - start <= 1) return true;
  return endA - start === 2 && endB - start === 2 && a[start] === b[start + 1] && a[start + 1] === b[start];
}
