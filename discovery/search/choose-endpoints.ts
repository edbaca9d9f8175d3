import { type Ranking, rankSuppliers } from './rank-suppliers.js';
import { strongest } from './strongest.js';

export interface Choice {
  index: number;
  score: number;
}

/** What an endpoint gains from its place in the flow of ids, as a share of the score of the pick that brings it. */
const GAIN = { supplier: 0.7, consumer: 0.4, link: 0.8 };
const CANDIDATES = 50;

/** The endpoints for one intent, best first. Each brings in those that find the ids it needs, and that take its own. */
export function* chooseEndpoints(ranking: Ranking): Generator<Choice, undefined> {
  const { catalog, scores } = ranking;
  const { flow, sourceOf, isOffered } = catalog;
  const { totals, affinities } = scores;
  const matched = strongest(totals, CANDIDATES);
  if (matched.length === 0) return;
  const best = totals[matched[0] as number] as number;
  /** Each candidate, with what it gains from its place in the flow of ids. */
  const candidates = new Map(matched.map((index) => [index, 0]));
  const chosen = new Set<number>();

  function offer(index: number, gain: number): void {
    if (chosen.has(index) || gain <= (candidates.get(index) ?? 0) || !isOffered(index)) return;
    candidates.set(index, gain);
  }

  function bringSuppliers(consumer: number, worth: number): void {
    for (const thing of flow.needs[consumer] ?? []) {
      for (const { index, share } of rankSuppliers(ranking, consumer, thing)) {
        offer(index, worth * GAIN.supplier * share);
      }
    }
  }

  function bringConsumers(pick: number, worth: number): void {
    for (const target of catalog.linked.get(pick) ?? []) offer(target, worth * GAIN.link);
    for (const thing of flow.gives[pick]?.keys() ?? []) {
      for (const index of matched) {
        if (!flow.needs[index]?.has(thing)) continue;
        offer(index, (worth * GAIN.consumer * (totals[index] as number)) / best);
      }
    }
  }

  /** A name may be of any kind of thing, so each search field is worth as much as its thing is central. */
  function bringSearches(): void {
    for (const { endpoint, centrality } of flow.searches) {
      offer(endpoint, best * (affinities[sourceOf[endpoint] as number] as number) * centrality);
    }
  }

  for (;;) {
    let pick: Choice | undefined;
    for (const [index, gain] of candidates) {
      const score = (totals[index] as number) + gain;
      if (score > (pick?.score ?? 0)) pick = { index, score };
    }
    if (!pick) return;
    yield pick;
    const worth = Math.min(best, pick.score);
    candidates.delete(pick.index);
    chosen.add(pick.index);
    if (chosen.size === 1 && ranking.hasName) bringSearches();
    bringSuppliers(pick.index, worth);
    bringConsumers(pick.index, worth);
  }
}
