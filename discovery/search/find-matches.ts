import type { CallersCatalog } from './callers-catalog.js';
import { coverSteps } from './cover-steps.js';
import type { IndexedEndpoint } from './endpoint.js';
import { findNested } from './find-nested.js';
import { type Match, matchOf } from './match.js';
import type { Ranking } from './rank-suppliers.js';
import type { Intent, Question } from './read-question.js';
import { type Scores, scoreEndpoints } from './score-endpoints.js';
import { wordScorer } from './score-words.js';

/** Of a nested field and the best endpoint, one is clearly weaker when it has under this share of the other's score. */
const NESTED_BAR = 0.8;

/** The endpoints and nested fields that answer a question, best first. */
export function findMatches(catalog: CallersCatalog, question: Question, limit: number): Match[] {
  const { endpoints, numberOf, caller, isOffered } = catalog;
  const matchAt = (index: number): Match | undefined => matchOf(endpoints[index] as IndexedEndpoint, caller);
  const scoreWord = wordScorer(catalog);
  const hasName = question.words.some(({ role }) => role === 'name');
  const rankingOf = (intent: Intent, whole?: Scores): Ranking => {
    return { catalog, intent, hasName, scores: scoreEndpoints(catalog, intent, scoreWord, whole) };
  };
  const whole = rankingOf(question);
  const steps = question.steps.length > 1 ? question.steps.map((step) => rankingOf(step, whole.scores)) : [whole];

  const { text } = question;
  const named = numberOf.get(text) ?? numberOf.get(`Query.${text}`) ?? numberOf.get(`Mutation.${text}`);
  const chosen = named !== undefined && isOffered(named) ? [named] : [];
  let best = chosen.length > 0 ? Number.POSITIVE_INFINITY : 0;
  for (const { index } of coverSteps(whole, steps)) {
    if (chosen.length >= limit) break;
    const endpoint = endpoints[index] as IndexedEndpoint;
    if (index === named) continue;
    if (chosen.length > 1 && chosen.some((other) => areTwins(endpoints[other] as IndexedEndpoint, endpoint))) continue;
    chosen.push(index);
    best = Math.max(best, whole.scores.totals[index] as number);
  }
  const matches = chosen.map((index) => matchAt(index) as Match);
  const count = Math.ceil(limit / 5);
  const nested = findNested(catalog, question, whole.scores, { count, least: best * NESTED_BAR });

  // A nested field does not push out the first match of a step.
  const firstPlace = Math.max(3, steps.length);
  const isMatched = (key: string): boolean => matches.some((match) => match.key === key);
  for (const [rank, { key, route, score, isExact }] of nested.entries()) {
    const target = catalog.links.get(key);
    const added: Match[] = [{ key, route }];
    const linked = target === undefined ? undefined : matchAt(target);
    if (linked && !isMatched(linked.key)) added.push(linked);
    const leads = rank === 0 && score >= best && isExact;
    matches.splice(leads ? 0 : firstPlace + rank * 2, 0, ...added);
  }
  return matches.slice(0, limit);
}

/** A field, and a tool that is only that field under the same name. */
function areTwins(a: IndexedEndpoint, b: IndexedEndpoint): boolean {
  const [{ tool }, { key, field }] = a.tool ? [a, b] : [b, a];
  const flat = (name: string): string => name.toLowerCase().replaceAll('_', '');
  return tool?.fields.length === 1 && tool.fields[0] === key && flat(tool.name).includes(flat(field?.name ?? ''));
}
