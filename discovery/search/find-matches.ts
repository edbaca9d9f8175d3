import type { CallersCatalog } from './callers-catalog.js';
import { coverSteps } from './cover-steps.js';
import type { IndexedEndpoint } from './endpoint.js';
import { findNested } from './find-nested.js';
import { type Match, matchOf } from './match.js';
import type { Ranking } from './rank-suppliers.js';
import { type Intent, namesNoWrite, type Question } from './read-question.js';
import { type Scores, scoreEndpoints } from './score-endpoints.js';
import { wordScorer } from './score-words.js';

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
  const isNamed = named !== undefined && isOffered(named);
  const chosen = isNamed ? [named] : [];
  for (const { index } of coverSteps(whole, steps)) {
    if (chosen.length >= limit) break;
    const endpoint = endpoints[index] as IndexedEndpoint;
    if (index === named) continue;
    if (chosen.length > 1 && chosen.some((other) => areTwins(endpoints[other] as IndexedEndpoint, endpoint))) continue;
    chosen.push(index);
  }
  const matches = chosen.map((index) => matchAt(index) as Match);
  const most = Math.ceil(limit / 5);
  const nested = !isNamed && namesNoWrite(question) ? findNested(catalog, question, whole.scores, most) : [];
  // A nested field does not push out the first match of a step.
  const firstPlace = Math.max(3, steps.length);
  for (const [rank, { key, route, leads }] of nested.entries()) {
    const target = catalog.links.get(key);
    const added: Match[] = [{ key, route }];
    const linked = target === undefined ? undefined : matchAt(target);
    if (linked && !matches.some((match) => match.key === linked.key)) added.push(linked);
    matches.splice(leads && rank === 0 ? 0 : firstPlace + rank, 0, ...added);
  }
  return matches.slice(0, limit);
}

/** A field, and a tool that is only that field under the same name. */
function areTwins(a: IndexedEndpoint, b: IndexedEndpoint): boolean {
  const [{ tool }, { key, field }] = a.tool ? [a, b] : [b, a];
  const flat = (name: string): string => name.toLowerCase().replaceAll('_', '');
  return tool?.fields.length === 1 && tool.fields[0] === key && flat(tool.name).includes(flat(field?.name ?? ''));
}
