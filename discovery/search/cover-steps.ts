import { type Choice, chooseEndpoints } from './choose-endpoints.js';
import type { Ranking } from './rank-suppliers.js';
import { strongest } from './strongest.js';

/** One ranking, read from its top. */
interface Queue {
  rest: Iterator<Choice, undefined>;
  next: Choice | undefined;
  /** The score at its top. */
  best: number;
  weight: number;
  /** It is a step that has had no match yet. */
  isOpen: boolean;
}

const COVER = {
  /** A step whose best match is under this share of the strongest step's is chatter, and is owed no match. */
  chatter: 0.35,
  /** What is left of a ranking's weight after each of its matches. */
  decay: 0.8,
  /** The weight of plain relevance beside a single step. Beside several, it is as the strongest. */
  plainBesideOne: 0.2,
};
const PLAIN_MATCHES = 50;

/** Merges the ranking of each step with the plain relevance of the whole. Every step has a match before any has two. */
export function* coverSteps(whole: Ranking, steps: Ranking[]): Generator<Choice> {
  const queues = steps.map((step) => queueOf(chooseEndpoints(step), 1));
  const most = Math.max(...queues.map(({ best }) => best));
  for (const queue of queues) {
    queue.weight = Math.sqrt(queue.best / most);
    queue.isOpen = queue.best >= most * COVER.chatter;
  }
  queues.push(queueOf(byRelevance(whole), steps.length > 1 ? 1 : COVER.plainBesideOne));

  const taken = new Set<number>();
  for (;;) {
    const queue = queues.reduce((a, b) => (priorityOf(b) > priorityOf(a) ? b : a));
    if (!queue.next) return;
    if (!taken.has(queue.next.index)) yield queue.next;
    taken.add(queue.next.index);
    queue.isOpen = false;
    queue.weight *= COVER.decay;
    queue.next = queue.rest.next().value;
  }
}

function* byRelevance({ scores: { relevance } }: Ranking): Generator<Choice, undefined> {
  for (const index of strongest(relevance, PLAIN_MATCHES)) {
    yield { index, score: relevance[index] as number };
  }
}

function queueOf(rest: Iterator<Choice, undefined>, weight: number): Queue {
  const next = rest.next().value;
  return { rest, next, best: next?.score ?? 0, weight, isOpen: false };
}

function priorityOf({ next, best, weight, isOpen }: Queue): number {
  if (!next) return -1;
  return Number(isOpen) + weight * Math.min(1, next.score / best);
}
