// The first match decides the example. These rules only reorder the matches, and so leave recall as it is.
import { singular } from '../../core/plural.js';
import { canPage, returnsList } from '../../gateway/operation/lists/paging-style.js';
import { isRequired } from '../schema-text/members.js';
import type { Catalog } from './catalog.js';
import type { IndexedEndpoint } from './endpoint.js';
import type { Match } from './match.js';
import type { Question } from './read-question.js';
import { CALLER } from './terms.js';

export function orderMatches(matches: Match[], catalog: Catalog, question: Question): Match[] {
  return withListFirst(withReadsFirst(matches, catalog, question), catalog, question);
}

/** "Who placed it?" has the verb of a write, and asks for none. */
function withReadsFirst(matches: Match[], catalog: Catalog, { steps, actions }: Question): Match[] {
  const onlyAsks = steps[0]?.isAsking === true && [...actions].every((action) => action === 'read');
  if (!onlyAsks) return matches;
  const writing = matches.filter((match) => writes(match, catalog));
  return [...matches.filter((match) => !writing.includes(match)), ...writing];
}

/** Things in the plural, with nothing to pick one or its owner by, are asked of their list. */
function withListFirst(matches: Match[], catalog: Catalog, { words, values, asked }: Question): Match[] {
  const plural = words.find(({ role, spelling }) => role === 'noun' && singular(spelling) !== spelling);
  const picksOne = values.some(({ kind, cues }) => kind !== 'number' || cues.some((cue) => isThing(cue, catalog)));
  const [first] = matches;
  if (!plural || picksOne || asked.has(CALLER) || !first || writes(first, catalog)) return matches;
  const isAboutThem =
    'tool' in first || catalog.lexicon.termsOfName(first.key.replace(/.*\./, '')).at(-1) === plural.term;
  const list = matches.find((match) => isListOf(plural.term, endpointOf(match, catalog)) && !writes(match, catalog));
  return isAboutThem && list ? [list, ...matches.filter((match) => match !== list)] : matches;
}

function isListOf(term: string, endpoint: IndexedEndpoint | undefined): boolean {
  const { field, subject = [] } = endpoint ?? {};
  if (!field || subject.length === 0 || subject.some((each) => each !== term)) return false;
  return !field.args.some(isRequired) && (returnsList(field) || canPage(field));
}

/** As "owner" in "owner 7", and unlike "first" in "first 3". */
function isThing(term: string, { flow }: Catalog): boolean {
  return flow.getters.has(term);
}

function writes(match: Match, catalog: Catalog): boolean {
  return endpointOf(match, catalog)?.actions.includes('read') === false;
}

function endpointOf({ key }: Match, { endpoints, numberOf }: Catalog): IndexedEndpoint | undefined {
  return endpoints[numberOf.get(key) ?? -1];
}
