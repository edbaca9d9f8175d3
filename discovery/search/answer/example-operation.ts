import {
  type GraphQLInputObjectType,
  type GraphQLInputType,
  type GraphQLScalarType,
  type GraphQLSchema,
  getNamedType,
  getNullableType,
  isEnumType,
  isInputObjectType,
  isListType,
  parseValue,
  valueFromAST,
} from 'graphql';
import { factsOf } from '../../../core/facts.js';
import { freeName } from '../../../gateway/operation/ast.js';
import { canPage } from '../../../gateway/operation/lists/paging-style.js';
import { type Field, type Input, type Interest, isDeprecated, isRequired } from '../../schema-text/members.js';
import type { Match } from '../match.js';
import type { Hop } from '../nested-fields.js';
import type { Question } from '../read-question.js';
import { withoutDenials } from '../ruled-out.js';
import type { Lexicon } from '../terms.js';
import { actionsOf } from '../verbs.js';
import { askedFields } from './asked-fields.js';
import { fillInputs, isChoice, NUMERIC } from './fill-inputs.js';
import { isCommanded, ownVerbs } from './is-commanded.js';
import { mainSelection } from './main-selection.js';

/** Who asked what. */
export interface Asking {
  view: GraphQLSchema;
  lexicon: Lexicon;
  question: Question;
  interest: Interest;
}

/** What the question says of a field's inputs. */
interface Given {
  values: Map<Input, string>;
  interest: Interest;
  /** In a mutation: the variables, with their types, for numbers that the question does not give. */
  variables?: Map<string, string>;
}

const SAMPLES: [RegExp, string][] = [
  [/^Boolean$/, 'true'],
  [NUMERIC, '1'],
  [/^JSON(Object)?$/, '{}'],
];
const ALTERNATIVES = 2;
const DEEPEST = { optional: 2, list: 4, oneOf: 16 };

/** The best field's, unless another that reads the same type takes more of the question's values. */
export function routeForExample(matches: Match[], { question, lexicon }: Asking): Hop[] | undefined {
  const [first] = matches;
  const isWanted = ([root]: Hop[]): boolean =>
    root?.type.name !== 'Mutation' || isCommanded(root.field, question, lexicon);
  const routes = matches.flatMap((match) => ('route' in match && isWanted(match.route) ? [match.route] : []));
  const [best] = routes;
  // A tool that writes is the answer, and an example for something else would mislead.
  const written = first && 'tool' in first ? first.tool.fields.filter((field) => field.startsWith('Mutation.')) : [];
  if (written.length > 0) return routes.find(([root]) => written.includes(`Mutation.${root?.field.name}`));
  if (!best || best[0]?.type.name === 'Mutation') return best;
  const resultOf = (route: Hop[]): unknown => getNamedType(route.at(-1)?.field.type);
  const alike = routes.filter((route) => route[0]?.type === best[0]?.type && resultOf(route) === resultOf(best));
  return mostInteresting(alike.slice(0, ALTERNATIVES), (route) => worthOfValues(route, question));
}

/** An id or a name is surely meant as a value. A word that is also an input's choice, such as "placed", may not be. */
function worthOfValues(route: Hop[], question: Question): number {
  const taken = [...fillInputs(route, question).values()];
  const stated = question.values.filter(({ text }) => taken.includes(text));
  return taken.length + stated.length;
}

/** A valid operation that follows `route` to what was asked. Strings that the question does not give are `"<name>"`. */
export function exampleOperation({ view, lexicon, question, interest }: Asking, route: Hop[], size: number): string {
  const last = (route.at(-1) as Hop).field;
  const asked = askedFields(view, lexicon, last, question);
  const isWrite = route[0]?.type === view.getMutationType();
  // A value that is guessed wrongly must not delete anything, nor write to what the question has ruled out.
  const deletes = route.some(({ field }) => isDeleting(field, lexicon));
  const isRisky = isWrite && (deletes || withoutDenials(question.text) !== question.text);
  const values = isRisky ? new Map<Input, string>() : fillInputs(route, question);
  const given: Given = { values, interest, variables: isWrite ? new Map() : undefined };
  let selection = mainSelection(view, getNamedType(last.type), { size, interest, asked });
  // One who asks for the things of one status or kind means all of them.
  const isNarrowed = [...values.keys()].some((input) => isChoice(input, last));
  const directive = !isWrite && route.length === 1 && isNarrowed && canPage(last) ? ' @paginate' : '';
  for (let index = route.length - 1; index >= 0; index--) {
    const { type, field } = route[index] as Hop;
    selection = ` { ${field.name}${argumentsFor(field, given)}${directive}${selection} }`;
    const above = route[index - 1];
    if (above && getNamedType(above.field.type) !== type) selection = ` { ... on ${type.name}${selection} }`;
  }
  const definitions = [...(given.variables ?? [])].map(([name, type]) => `$${name}: ${type}!`).join(', ');
  return (isWrite ? 'mutation' : 'query') + (definitions && `(${definitions})`) + selection;
}

function isDeleting(field: Field, lexicon: Lexicon): boolean {
  return factsOf(field).isDestructive === true || ownVerbs(field, lexicon).flatMap(actionsOf).includes('delete');
}

function argumentsFor({ name, args }: Field, given: Given): string {
  const isChosen = (arg: Input): boolean => isRequired(arg) || isGiven(arg, given);
  // Some fields need one of several arguments, so their schema requires none.
  const usual = /search/i.test(name) ? /^(id|q)$/ : /^id$/;
  const lacksOne = !args.some(isChosen);
  const filled = args.filter(
    (arg) =>
      isChosen(arg) ||
      arg.name === 'input' ||
      isPageSize(arg) ||
      (lacksOne && usual.test(arg.name) && !isDeprecated(arg)),
  );
  return filled.length > 0 ? `(${filled.map((arg) => entry(arg, given, 0)).join(', ')})` : '';
}

function isGiven(input: Input, { values }: Given): boolean {
  const type = getNamedType(input.type);
  const inputs = isInputObjectType(type) ? Object.values(type.getFields()) : [input];
  return inputs.some((each) => values.has(each));
}

function isPageSize({ name, type }: Input): boolean {
  return name === 'first' && getNamedType(type).name === 'Int';
}

function entry(input: Input, given: Given, depth: number): string {
  return `${input.name}: ${sample(input, input.type, given, depth)}`;
}

function sample(input: Input, wrapped: GraphQLInputType, given: Given, depth: number): string {
  const type = getNullableType(wrapped);
  // A required list may hold its own parent, and then only an empty one ends.
  if (isListType(type)) return depth > DEEPEST.list ? '[]' : `[${sample(input, type.ofType, given, depth)}]`;
  if (isInputObjectType(type)) {
    const entries = fieldsToFill(type, given, depth).map((field) => entry(field, given, depth + 1));
    return `{${entries.join(', ')}}`;
  }
  if (!isEnumType(type)) return scalarSample(input, type, given);
  const usable = type.getValues().filter((value) => !isDeprecated(value));
  const value = mostInteresting(usable, ({ name }) => given.interest(name)) ?? type.getValues()[0];
  return given.values.get(input) ?? value?.name ?? 'null';
}

function fieldsToFill(type: GraphQLInputObjectType, { values, interest }: Given, depth: number): Input[] {
  const fields = Object.values(type.getFields());
  const isTitle = ({ name }: Input): boolean => depth === 0 && !type.isOneOf && /^(name|title)$/.test(name);
  const wanted = fields.filter((field) => isRequired(field) || values.has(field) || isTitle(field));
  if (wanted.length > 0) return type.isOneOf ? wanted.slice(0, 1) : wanted;
  if (depth >= (type.isOneOf ? DEEPEST.oneOf : DEEPEST.optional)) return [];
  const optional = mostInteresting(fields, (field) => {
    const nesting = isInputObjectType(getNamedType(field.type)) ? 2 : 0;
    return interest(field.name) - nesting - Number(isDeprecated(field));
  });
  return optional ? [optional] : [];
}

/** The first literal that the scalar accepts. */
function scalarSample(input: Input, type: GraphQLScalarType, { values, interest, variables }: Given): string {
  const text = values.get(input);
  const choices = factsOf(input).values ?? [];
  const listed = mostInteresting(choices, (value) => (String(value) === text ? 2 : interest(String(value))));
  const typical = SAMPLES.find(([name]) => name.test(type.name))?.[1];
  const literals: string[] = [];
  if (listed !== undefined) literals.push(JSON.stringify(listed));
  if (text !== undefined) literals.push(NUMERIC.test(type.name) ? text.replace(/^0+(?=\d)/, '') : JSON.stringify(text));
  if (isPageSize(input)) literals.push('10');
  if (variables && literals.length === 0 && NUMERIC.test(type.name)) {
    const name = freeName(input.name, new Set(variables.keys()));
    variables.set(name, type.name);
    return `$${name}`;
  }
  if (typical) literals.push(typical);
  literals.push(`"<${input.name}>"`, '1');
  return literals.find((literal) => valueFromAST(parseValue(literal), type) !== undefined) ?? '{}';
}

/** The first among equals. */
function mostInteresting<T>(items: readonly T[], worthOf: (item: T) => number): T | undefined {
  return items.reduce<T | undefined>(
    (best, item) => (best === undefined || worthOf(item) > worthOf(best) ? item : best),
    undefined,
  );
}
