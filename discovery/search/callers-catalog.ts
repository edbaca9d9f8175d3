// One index holds the whole graph. A caller searches only its own part, so that neither a match, its rank nor a
// correction of spelling tells whether a word names something that the caller is denied.
import type { GraphQLSchema } from 'graphql';
import type { Catalog } from './catalog.js';
import type { IndexedEndpoint } from './endpoint.js';
import { hopIn, matchOf, type Permitted } from './match.js';
import type { Hop } from './nested-fields.js';
import type { Postings, Terms } from './term-index.js';

export interface CallersCatalog extends Catalog {
  caller: Permitted;
  isOffered(endpoint: number): boolean;
  /** Whether anything that the caller can see has this term. */
  knows(term: string): boolean;
}

const [UNKNOWN, SEEN, UNSEEN] = [0, 1, 2];

/** By document, as far as it has been asked. */
const visibility = new WeakMap<GraphQLSchema, { of: Catalog; roots: Uint8Array; nested: Uint8Array }>();

export function catalogFor(catalog: Catalog, caller: Permitted): CallersCatalog {
  const { endpoints, nested } = catalog;
  const { view } = caller;
  let known = visibility.get(view);
  if (known?.of !== catalog) {
    known = { of: catalog, roots: new Uint8Array(endpoints.length), nested: new Uint8Array(nested.fields.length) };
    visibility.set(view, known);
  }
  const isMatchable = (number: number): boolean => matchOf(endpoints[number] as IndexedEndpoint, caller) !== undefined;
  const isRootSeen = remembering(known.roots, isMatchable);
  // Callers who share a view need not share their tools.
  const isOffered = (number: number): boolean => (endpoints[number]?.tool ? isMatchable(number) : isRootSeen(number));
  const isNestedSeen = remembering(known.nested, (number) => hopIn(view, nested.fields[number] as Hop) !== undefined);
  const index = within(catalog.index, isOffered);
  const nestedIndex = within(nested.index, isNestedSeen);
  const knows = (term: string): boolean => (index.get(term) ?? nestedIndex.get(term)) !== undefined;
  return { ...catalog, index, nested: { ...nested, index: nestedIndex }, caller, isOffered, knows };
}

function remembering(answers: Uint8Array, isSeen: (document: number) => boolean): (document: number) => boolean {
  return (document) => {
    if (answers[document] === UNKNOWN) answers[document] = isSeen(document) ? SEEN : UNSEEN;
    return answers[document] === SEEN;
  };
}

function within(index: Terms, isSeen: (document: number) => boolean): Terms {
  const narrowed = new Map<string, Postings | undefined>();
  return {
    get(term) {
      if (!narrowed.has(term)) narrowed.set(term, narrow(index.get(term), isSeen));
      return narrowed.get(term);
    },
  };
}

function narrow(all: Postings | undefined, isSeen: (document: number) => boolean): Postings | undefined {
  if (!all) return undefined;
  const documents = new Uint32Array(all.documents.length);
  const strengths = new Uint8Array(all.documents.length);
  let size = 0;
  for (let at = 0; at < all.documents.length; at++) {
    if (!isSeen(all.documents[at] as number)) continue;
    documents[size] = all.documents[at] as number;
    strengths[size] = all.strengths[at] as number;
    size++;
  }
  return size > 0 ? { documents: documents.subarray(0, size), strengths: strengths.subarray(0, size) } : undefined;
}
