import type { Catalog } from './catalog.js';
import type { Supplier } from './id-flow.js';
import type { Operation } from './operations.js';
import type { Question } from './read-question.js';
import { K, type Scores } from './score-operations.js';

export interface Choice {
  operation: Operation;
  score: number;
}

const CANDIDATES = 60;
/** A match this much weaker than the best is noise. */
const FLOOR = 0.08;

/**
 * Picks operations one by one. A task takes several steps, so each pick lowers the worth of the words that it answers,
 * and brings in the operations that find the ids it needs.
 */
export function chooseOperations(
  catalog: Catalog,
  question: Question,
  scores: Scores,
  isOffered: (operation: Operation) => boolean,
  limit: number,
): Choice[] {
  const { operations, flow } = catalog;
  const { totals, byWord, factors } = scores;
  const operationAt = (index: number): Operation => operations[index] as Operation;
  /** Each candidate, with what it gains by supplying an id. */
  const candidates = new Map<number, number>();
  for (const index of strongest(totals, limit + CANDIDATES, (each) => isOffered(operationAt(each))))
    candidates.set(index, 0);
  const best = Math.max(0, ...[...candidates.keys()].map((index) => totals[index] as number));
  const open = byWord.map(() => 1);
  const asked = new Set(question.words.flatMap(({ terms }) => [...terms.keys()]));
  const chosen = new Map<number, Choice>();

  function worthOf(index: number): number {
    let answered = 0;
    for (const [word, each] of byWord.entries()) answered += (each[index] as number) * (1 - (open[word] as number));
    return (totals[index] as number) - answered * (factors[index] as number);
  }

  function fitOf({ operation, strength, isFinder, isMany }: Supplier, thing: string, consumer: Operation): number {
    const supplier = operationAt(operation);
    const needs = flow.needs[operation] as Map<string, number>;
    if (needs.has(thing) || !isOffered(supplier)) return 0;
    const names = isFinder && scores.hasName[supplier.source];
    const owns = supplier.isOwn && (question.isOwn || !isMany);
    const prior = names ? 1 : owns ? 0.8 : isMany ? K.plain! : K.plain! / 2;
    const unasked = supplier.subject.filter((term) => term !== thing && !asked.has(term)).length;
    const reach = supplier.source === consumer.source ? 1 : 0.3 * (scores.affinities[supplier.source] as number);
    return (
      strength * reach * (prior * 0.75 ** unasked + (K.lex! * (totals[operation] as number)) / best) * 0.8 ** needs.size
    );
  }

  function bringSuppliers(index: number, worth: number): void {
    for (const [thing, need] of flow.needs[index] ?? []) {
      const ranked = (flow.suppliers.get(thing) ?? [])
        .map((supplier) => ({ index: supplier.operation, fit: fitOf(supplier, thing, operationAt(index)) }))
        .filter(({ fit }) => fit > 0)
        .sort((a, b) => b.fit - a.fit);
      const urgency = worth * K.alpha! * need * (asked.has(thing) ? 1 : need < 1 ? K.mention! / 2 : K.mention!);
      for (const [rank, supplier] of ranked.slice(0, 3).entries()) {
        const gain = urgency * Math.min(1, supplier.fit) * K.second! ** rank;
        if (!chosen.has(supplier.index))
          candidates.set(supplier.index, Math.max(candidates.get(supplier.index) ?? 0, gain));
      }
    }
  }

  while (chosen.size < limit) {
    let [pick, score] = [-1, best * FLOOR];
    for (const [index, gain] of candidates) {
      const worth = worthOf(index) + gain;
      if (worth > score) [pick, score] = [index, worth];
    }
    if (pick < 0) break;
    candidates.delete(pick);
    const operation = operationAt(pick);
    if (chosen.size > 1 && [...chosen.values()].some((other) => areTwins(other.operation, operation))) continue;
    chosen.set(pick, { operation, score });
    bringSuppliers(pick, Math.min(best, Math.max(score, totals[pick] as number)) * K.decay! ** (chosen.size - 1));
    for (const [word, each] of byWord.entries()) {
      let most = 0;
      for (const index of candidates.keys()) most = Math.max(most, each[index] as number);
      const share = Math.min(1, (each[pick] as number) / (most || 1));
      open[word] = (open[word] as number) * (1 - (1 - K.cover!) * share);
    }
  }
  return [...chosen.values()];
}

/** The indexes of the `count` highest scores above 0 that are accepted, best first. */
export function strongest(scores: Float32Array, count: number, accept: (index: number) => boolean): number[] {
  const top: number[] = [];
  let least = 0;
  for (let index = 0; index < scores.length; index++) {
    const score = scores[index] as number;
    if (score <= least || !accept(index)) continue;
    const place = top.findIndex((other) => (scores[other] as number) < score);
    top.splice(place < 0 ? top.length : place, 0, index);
    if (top.length > count) top.pop();
    if (top.length === count) least = scores[top[count - 1] as number] as number;
  }
  return top;
}

/** A field, and a tool that is only that field under the same name. */
function areTwins(a: Operation, b: Operation): boolean {
  const [{ tool }, { key, field }] = a.tool ? [a, b] : [b, a];
  const flat = (name: string): string => name.toLowerCase().replaceAll('_', '');
  return tool?.fields.length === 1 && tool.fields[0] === key && flat(tool.name).includes(flat(field?.name ?? ''));
}
