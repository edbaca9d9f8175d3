/** The documents that hold a term, and how strongly each is about it, from 1 to 255. */
export interface Postings {
  documents: Uint32Array;
  strengths: Uint8Array;
}

export const FULL_STRENGTH = 255;

export interface Terms {
  get(term: string): Postings | undefined;
}

/** An inverted index at five bytes a posting. */
export class TermIndex implements Terms {
  readonly #terms = new Map<string, Postings & { size: number }>();

  /** `weights` run from 0 to 1. */
  add(document: number, weights: ReadonlyMap<string, number>): void {
    for (const [term, weight] of weights) {
      let list = this.#terms.get(term);
      if (!list || list.size === list.documents.length) {
        const size = list?.size ?? 0;
        const grown = { documents: new Uint32Array(size * 2 + 4), strengths: new Uint8Array(size * 2 + 4), size };
        grown.documents.set(list?.documents ?? []);
        grown.strengths.set(list?.strengths ?? []);
        list = grown;
        this.#terms.set(term, list);
      }
      list.documents[list.size] = document;
      list.strengths[list.size++] = Math.ceil(weight * FULL_STRENGTH);
    }
  }

  get(term: string): Postings | undefined {
    const list = this.#terms.get(term);
    return (
      list && { documents: list.documents.subarray(0, list.size), strengths: list.strengths.subarray(0, list.size) }
    );
  }
}

/** Gathers what a document says. Evidence for a term adds up as chances do, so repeating it gains less and less. */
export class TermWeights extends Map<string, number> {
  note(terms: Iterable<string>, weight: number): void {
    for (const term of terms) this.set(term, 1 - (1 - (this.get(term) ?? 0)) * (1 - weight));
  }
}

/** Inverse document frequency. `mass` is the sum of a term's strengths in `size` documents. */
export function rarity(mass: number, size: number): number {
  return Math.log(1 + (size + 1) / (mass + 1));
}
