import type { GraphQLSchema } from 'graphql';
import { plainText } from '../schema-text/brief.js';
import { type Field, fieldOf } from '../schema-text/members.js';
import type { Catalog } from './catalog.js';
import { chooseOperations } from './choose-operations.js';
import { type Place, routeTo, type Step } from './nested-fields.js';
import type { Operation, SearchableTool } from './operation.js';
import type { Question } from './read-question.js';
import { type Scores, scoreOperations } from './score-operations.js';
import { strongest } from './strongest.js';
import { FULL_STRENGTH, rarity } from './term-index.js';

/** A tool, or a field of the view with the way to it from a root. */
export type Match = { key: string; tool: SearchableTool } | { key: string; route: Step[] };

export interface Caller {
  view: GraphQLSchema;
  mayCall(tool: string): boolean;
}

const NESTED_CANDIDATES = 40;

/** The operations and nested fields that answer a question, best first. */
export function findMatches(catalog: Catalog, question: Question, caller: Caller, limit: number): Match[] {
  const { view } = caller;
  const matchOf = ({ key, tool, field }: Operation): Match | undefined => {
    if (tool) return caller.mayCall(tool.name) ? { key, tool } : undefined;
    const type = view.getType(key.slice(0, key.indexOf('.')));
    const visible = fieldOf(type, field?.name ?? '');
    return type && visible && { key, route: [{ type, field: visible }] };
  };
  const scores = scoreOperations(catalog, question);
  const exact = exactlyNamed(catalog, question.text);
  if (exact !== undefined) scores.totals[exact] = 1.5 * scores.totals.reduce((a, b) => Math.max(a, b), 1);
  const ranked = chooseOperations(catalog, question, scores, (each) => matchOf(each) !== undefined, limit).map(
    ({ operation, score }) => ({ match: matchOf(operation) as Match, score }),
  );

  const best = ranked[0]?.score ?? 0;
  const room = Math.max(Math.ceil(limit / 5), limit - ranked.length);
  for (const [rank, { match, score }] of nestedMatches(catalog, question, scores, view, room).entries()) {
    // A nested field must beat the operations outright, since an operation's answer shows the asked-for fields anyway.
    if (score < best * (ranked.length < limit ? 0.5 : 0.8 + 0.1 * rank)) break;
    const [root, ...below] = 'route' in match ? match.route : [];
    const isPlain = below.every(({ field }) => field.args.length === 0) && !catalog.links.has(match.key);
    const isShown = isPlain && ranked.some((each) => each.match.key === `${root?.type.name}.${root?.field.name}`);
    if (isShown && (rank > 0 || score < best)) continue;
    const target = catalog.operations[catalog.numberOf.get(`Query.${catalog.links.get(match.key)?.field}`) ?? -1];
    const linked = target && !ranked.some((each) => each.match.key === target.key) && matchOf(target);
    const place = score > best * 1.25 && rank === 0 ? 0 : Math.min(ranked.length, 3 + rank * 2);
    ranked.splice(place, 0, { match, score }, ...(linked ? [{ match: linked, score }] : []));
  }
  return ranked.slice(0, limit).map(({ match }) => match);
}

function exactlyNamed({ numberOf }: Catalog, text: string): number | undefined {
  return numberOf.get(text) ?? numberOf.get(`Query.${text}`) ?? numberOf.get(`Mutation.${text}`);
}

function nestedMatches(
  { nested, index, operations, numberOf, lexicon }: Catalog,
  question: Question,
  { totals, affinities }: Scores,
  view: GraphQLSchema,
  count: number,
): { match: Match; score: number }[] {
  const sums = new Float32Array(nested.fields.length);
  for (const { terms, weight } of question.words) {
    // Only the likeliest reading that occurs counts, so that one word is not counted twice.
    const [term = '', likelihood = 0] = [...terms].find(([each]) => nested.index.get(each)) ?? [];
    const { documents = [], strengths = [] } = nested.index.get(term) ?? {};
    let mass = 0;
    for (const strength of index.get(term)?.strengths ?? []) mass += strength / FULL_STRENGTH;
    const worth = (rarity(mass, operations.length) * weight * likelihood) / FULL_STRENGTH;
    for (let at = 0; at < documents.length; at++) {
      const document = documents[at] as number;
      const affinity = affinities[(nested.places[document] as Place).source] as number;
      sums[document] = (sums[document] as number) + (strengths[at] as number) * worth * affinity;
    }
  }
  const { asked } = question;
  const nouns = question.words.filter(
    ({ role, terms }) => role === 'noun' && [...terms.keys()].some((term) => nested.index.get(term)),
  );
  const writes = question.actions.size > 0 && !question.actions.has('read');
  const isVisible = (document: number): boolean =>
    fieldOf(view.getType(nested.places[document]?.type.name ?? ''), nested.fields[document]?.name ?? '') !== undefined;
  const candidates = strongest(sums, NESTED_CANDIDATES, isVisible).map((document) => {
    const [place, field] = [nested.places[document] as Place, nested.fields[document] as Field];
    const unasked = lexicon.termsOfName(field.name).filter((term) => !asked.has(term)).length;
    const said = new Set(lexicon.termsOf(`${place.type.name} ${field.name} ${plainText(field.description, 160)}`));
    const missed = nouns.filter(({ terms }) => ![...terms.keys()].some((term) => said.has(term))).length;
    const score =
      ((sums[document] as number) / (1 + 0.4 * unasked + 0.4 * missed)) * (writes && field.args.length === 0 ? 0.4 : 1);
    return { place, name: field.name, score };
  });
  const found: { match: Match; score: number }[] = [];
  const names = new Set<string>();
  for (const { place, name, score } of candidates.sort((a, b) => b.score - a.score)) {
    if (found.length === count) break;
    const route = names.has(name)
      ? undefined
      : routeTo(view, place, name, (root) => totals[numberOf.get(root) ?? -1] ?? 0);
    if (!route) continue;
    names.add(name);
    found.push({ match: { key: `${place.type.name}.${name}`, route }, score });
  }
  return found;
}
