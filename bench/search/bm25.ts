import { termsIn } from '../../discovery/search/terms.js';

const K1 = 1.2;
const B = 0.75;

/** Okapi BM25 over texts by key, with the stemmer and stop words of `search`. It gives the best keys first. */
export function bm25(texts: Map<string, string>): (query: string, limit: number) => string[] {
  const postings = new Map<string, Map<string, number>>();
  const lengths = new Map<string, number>();
  let totalLength = 0;
  for (const [key, text] of texts) {
    const terms = termsIn(text);
    lengths.set(key, terms.length);
    totalLength += terms.length;
    for (const term of terms) {
      const counts = postings.get(term) ?? new Map<string, number>();
      counts.set(key, (counts.get(key) ?? 0) + 1);
      postings.set(term, counts);
    }
  }
  const meanLength = totalLength / texts.size;

  return (query, limit) => {
    const scores = new Map<string, number>();
    for (const term of termsIn(query)) {
      const counts = postings.get(term) ?? new Map<string, number>();
      const rarity = Math.log(1 + (texts.size - counts.size + 0.5) / (counts.size + 0.5));
      for (const [key, count] of counts) {
        const damping = K1 * (1 - B + (B * (lengths.get(key) ?? 0)) / meanLength);
        scores.set(key, (scores.get(key) ?? 0) + (rarity * count * (K1 + 1)) / (count + damping));
      }
    }
    const ranked = [...scores].sort((a, b) => b[1] - a[1]);
    return ranked.slice(0, limit).map(([key]) => key);
  };
}
