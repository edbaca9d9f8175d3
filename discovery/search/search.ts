import type { GraphQLSchema } from 'graphql';
import type { Graph } from '../../gateway/graph.js';
import { fieldOf, type Interest } from '../schema-text/members.js';
import { isCommanded } from './answer/is-commanded.js';
import { matchesWell } from './answer/judge-matches.js';
import { listSources } from './answer/list-sources.js';
import { type SearchAnswer, writeAnswer } from './answer/write-answer.js';
import { catalogFor } from './callers-catalog.js';
import { buildCatalog, type Catalog } from './catalog.js';
import type { SearchableTool } from './endpoint.js';
import { findMatches } from './find-matches.js';
import type { Match, Permitted } from './match.js';
import { type Question, readQuestion, shareAsked } from './read-question.js';
import { indexSpellings } from './spellings.js';
import { indexSynonyms } from './synonyms.js';
import type { Lexicon } from './terms.js';

export type { SearchableTool };

export interface SearchRequest extends Permitted {
  /** Several are searched for apart, and share `limit`. */
  query: string | string[];
  limit?: number;
  /** The caller's view, with the mutations that the policy withholds. */
  viewPastPolicy?: GraphQLSchema;
  maxTokens: number;
}

export type Search = (request: SearchRequest) => SearchAnswer;

const DEFAULT_LIMIT = 10;
const MOST_MATCHES = 50;
const USUAL_TOKENS = { base: 700, perMatch: 70 };
const WITHHELD = 'The best match is a mutation, which the policy here does not allow (tools.mutations).';
const TRY_AGAIN = 'Search again in the words of these sources and their main types, or introspect "Query".';

export async function buildSearch(graph: Graph, tools: SearchableTool[], synonyms: string[][] = []): Promise<Search> {
  const whole = await buildCatalog(graph, tools);
  const { lexicon } = whole;
  const readings = { spellings: await indexSpellings(lexicon), synonyms: indexSynonyms(synonyms) };

  return (request) => {
    const { view } = request;
    const catalog = catalogFor(whole, request);
    const vocabulary = { knows: catalog.knows, ...readings };
    const limit = Math.max(
      [request.query].flat().length,
      Math.min(MOST_MATCHES, Math.floor(request.limit ?? DEFAULT_LIMIT)),
    );
    const questions = [request.query].flat().map((query) => readQuestion(vocabulary, query));
    const results = questions.map((question) => ({
      question,
      matches: findMatches(catalog, question, limit),
    }));
    const matches = inTurn(results.map((result) => result.matches)).slice(0, limit);

    const notes = questions.some((question) => isBestWithheld(whole, question, request, matches)) ? [WITHHELD] : [];
    const weak = results.filter((result) => !matchesWell(catalog, result.matches, result.question));
    if (weak.length > 0) {
      const numbers = weak.map((result) => results.indexOf(result) + 1);
      const which = weak.length < results.length ? ` for query ${numbers.join(', ')}` : '';
      notes.push(`Nothing matches well${which}. ${TRY_AGAIN}`, ...listSources(graph, view));
    }

    // The example is for the first field, so it takes its values from the question that found that field.
    const firstField = matches.find((match) => 'route' in match);
    const finder = results.find((result) => result.matches.some((match) => match === firstField));
    const question = finder?.question ?? (questions[0] as Question);
    const asking = { view, lexicon, question, interest: interestOf(lexicon, questions) };
    const usual = USUAL_TOKENS.base + USUAL_TOKENS.perMatch * limit;
    return writeAnswer(asking, { matches, notes }, { usual, most: request.maxTokens });
  };
}

/** A tool among the matches that runs that mutation is the way to it, and then there is nothing to say. */
function isBestWithheld(catalog: Catalog, question: Question, request: SearchRequest, shown: Match[]): boolean {
  const { view, viewPastPolicy, mayCall } = request;
  if (!viewPastPolicy) return false;
  const isAnswered = matchesWell(catalog, shown, question);
  const onlyReads = question.isAsking || (question.actions.size === 1 && question.actions.has('read'));
  if (isAnswered && onlyReads && question.steps.length === 1) return false;
  const [best] = findMatches(catalogFor(catalog, { view: viewPastPolicy, mayCall }), question, 1);
  const root = best && 'route' in best ? best.route[0] : undefined;
  if (!best || root?.type.name !== 'Mutation' || fieldOf(view.getMutationType() ?? undefined, root.field.name))
    return false;
  // A read that is sent by POST is a mutation too, and no question commands it. It counts when nothing else answers.
  const isMeant = isCommanded(root.field, question, catalog.lexicon) || !isAnswered;
  const hasTool = shown.some((match) => 'tool' in match && match.tool.fields.includes(`Mutation.${root.field.name}`));
  return !hasTool && isMeant && matchesWell(catalog, [best], question);
}

/** The first of each list, then the second of each, and so on. */
function inTurn(lists: Match[][]): Match[] {
  const merged = new Map<string, Match>();
  for (let rank = 0; rank < MOST_MATCHES; rank++) {
    for (const list of lists) {
      const match = list[rank];
      if (match && !merged.has(match.key)) merged.set(match.key, match);
    }
  }
  return [...merged.values()];
}

function interestOf({ termsOfName }: Lexicon, questions: Question[]): Interest {
  const words = questions.flatMap((question) => question.words).filter(({ role }) => role !== 'verb');
  const asked = new Map(words.flatMap(({ terms }) => [...terms]));
  return (name) => shareAsked(termsOfName(name), asked);
}
