import {
  type GraphQLArgument,
  type GraphQLField,
  type GraphQLInputField,
  type GraphQLSchema,
  getNamedType,
  isCompositeType,
  isEnumType,
  isInputObjectType,
  isRequiredArgument,
  isRequiredInputField,
} from 'graphql';
import type { Access } from '../connectors/needs.js';
import { factsOf } from '../core/facts.js';
import { splitWords } from '../core/split-words.js';
import type { SourceSummary } from '../gateway/graph.js';

// Some APIs act on a GET. A read whose name or path has one of these words is never tried.
const ACTIONS = new Set(
  `abort accept activate add apply approve archive authenticate authorize block callback cancel charge clean cleanup clear close
  confirm create deactivate delete deploy destroy disable disconnect drop enable erase exec execute expire flush generate install
  invalidate invite join kick kill leave lock login logoff logout mark merge migrate move notify pause pay prune publish purge
  reboot rebuild redeem refresh register reindex reject reload remove rename renew reset restart restore resume retry revoke rotate
  run save send set shutdown signin signout start stop submit subscribe sync terminate toggle trigger truncate unlock unsubscribe
  update upgrade upload verify wipe`.split(/\s+/),
);
// These are often open to all, and so prove little; or they are large, or never end.
const LAST_RESORTS = new Set(
  'health healthz ping ready live status version info docs metrics error export download dump backup stream watch events logs'.split(
    ' ',
  ),
);

export interface CandidateRead {
  /** In the graph, and in its source. */
  field: string;
  ownField: string;
  /** Under the source's own names. */
  query: string;
  /** Whether it has made-up arguments, which the backend may rightly refuse. */
  isGuess: boolean;
  /** The optional arguments that it leaves out, and the fields of those that are objects. */
  omitted: string[];
  /** Whether the source says that it needs credentials. */
  isGuarded?: boolean;
}

/** The reads of a source that are safe to try, the most telling first. */
export function chooseReads(source: SourceSummary, schema: GraphQLSchema, access: Access | undefined): CandidateRead[] {
  const fields = schema.getQueryType()?.getFields() ?? {};
  const ownNames = new Map(source.renamed.map(({ from, to }) => [to, from]));
  const candidates = source.operations.flatMap(({ field: coordinate, method, path = '' }) => {
    const field = coordinate.startsWith('Query.') ? fields[coordinate.slice('Query.'.length)] : undefined;
    if (!field) return [];
    const ownField = (ownNames.get(coordinate) ?? coordinate).slice('Query.'.length);
    const words = splitWords(`${ownField} ${path}`);
    const pairs = words.map((word, index) => word + (words[index + 1] ?? ''));
    if (method !== undefined && [...words, ...pairs].some((word) => ACTIONS.has(word))) return [];
    const required = field.args.filter(isRequiredArgument);
    const isTyped = isCompositeType(getNamedType(field.type));
    const isGuarded = access?.needs.has(ownField) === true;
    const faults = [!isGuarded, required.length > 0, words.some((word) => LAST_RESORTS.has(word)), !isTyped];
    const cost = [...faults.map(Number), required.map(madeUp).join().length, path.length];
    const query = `{ ${ownField}${argumentsOf(field)} ${isTyped ? '{ __typename }' : ''} }`;
    const omitted = field.args.filter((argument) => !isRequiredArgument(argument)).flatMap(namesIn);
    return [{ cost, read: { field: coordinate, ownField, query, isGuess: required.length > 0, omitted, isGuarded } }];
  });
  const compare = (a: number[], b: number[]): number => a.map((value, at) => value - (b[at] ?? 0)).find(Boolean) ?? 0;
  return candidates.sort((a, b) => compare(a.cost, b.cost)).map(({ read }) => read);
}

function namesIn(argument: GraphQLArgument): string[] {
  const type = getNamedType(argument.type);
  return [argument.name, ...(isInputObjectType(type) ? Object.keys(type.getFields()) : [])];
}

function argumentsOf({ args }: GraphQLField<unknown, unknown>): string {
  // Many servers refuse a connection without a page size.
  const isPageSize = ({ name, type }: GraphQLArgument): boolean => name === 'first' && String(type) === 'Int';
  const given = args.filter((argument) => isRequiredArgument(argument) || isPageSize(argument));
  return given.length > 0 ? `(${given.map(madeUp).join(' ')})` : '';
}

/** `name: value`, with the least that the type takes. */
function madeUp(input: GraphQLArgument | GraphQLInputField): string {
  const type = getNamedType(input.type);
  let value = JSON.stringify(String(factsOf(input).values?.[0] ?? 1));
  if (isInputObjectType(type))
    value = `{${Object.values(type.getFields()).filter(isRequiredInputField).map(madeUp).join(' ')}}`;
  else if (isEnumType(type)) value = type.getValues()[0]?.name ?? 'null';
  else if (type.name === 'Int' || type.name === 'Float') value = '1';
  else if (type.name === 'Boolean') value = 'false';
  else if (type.name === 'JSON') value = '{}';
  const depth = String(input.type).split('[').length - 1;
  const isEmptyList = depth > 0 && isInputObjectType(type);
  return `${input.name}: ${isEmptyList ? '[]' : '['.repeat(depth) + value + ']'.repeat(depth)}`;
}
