import type { CallersCatalog } from './callers-catalog.js';
import type { IndexedEndpoint } from './endpoint.js';
import type { Supplier } from './id-flow.js';
import type { Intent } from './read-question.js';
import type { Scores } from './score-endpoints.js';

export interface Ranking {
  catalog: CallersCatalog;
  intent: Intent;
  scores: Scores;
  /** Some step of the question holds a name, which a search could turn into an id. */
  hasName: boolean;
}

/** What is left of a supplier's fit after each of these. */
const AFTER = { betterSupplier: 0.6, unaskedWord: 0.75, noSearch: 0.5 };
const MOST_SUPPLIERS = 4;

/** The endpoints that best find the id of a thing for `consumer`, each with a share of at most 1. */
export function rankSuppliers(ranking: Ranking, consumer: number, thing: string): { index: number; share: number }[] {
  const { catalog, intent } = ranking;
  const { endpoints, flow, joined, sourceOf, isOffered } = catalog;
  const home = sourceOf[consumer] as number;

  function canSupply({ endpoint }: Supplier): boolean {
    const source = sourceOf[endpoint] as number;
    const sharesIds = source === home || (joined.has(source) && joined.has(home));
    return sharesIds && !flow.needs[endpoint]?.has(thing) && isOffered(endpoint);
  }

  function fitOf({ endpoint, strength, takesText }: Supplier): number {
    const { subject } = endpoints[endpoint] as IndexedEndpoint;
    const unasked = subject.filter((term) => term !== thing && !intent.asked.has(term));
    const fit = strength * AFTER.unaskedWord ** unasked.length;
    return takesText ? fit : fit * AFTER.noSearch;
  }

  const ranked = (flow.suppliers.get(thing) ?? [])
    .filter(canSupply)
    .map((supplier) => ({ index: supplier.endpoint, fit: fitOf(supplier) }))
    .sort((a, b) => b.fit - a.fit)
    .slice(0, MOST_SUPPLIERS);
  const best = ranked[0]?.fit ?? 1;
  return ranked.map(({ index, fit }, rank) => ({ index, share: (fit / best) * AFTER.betterSupplier ** rank }));
}
