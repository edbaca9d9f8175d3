import { type GraphQLSchema, getNamedType, isEnumType, isInputObjectType } from 'graphql';
import { listedValues } from '../../connectors/listed-values.js';
import type { SourceOperation } from '../../connectors/subgraph.js';
import { plainText } from '../schema-text/brief.js';
import { type Field, type Input, isRequired } from '../schema-text/members.js';
import { returnedShapes } from './returned-shapes.js';
import { TermWeights } from './term-index.js';
import type { Lexicon } from './terms.js';
import { type Action, actionsOf, actionsOfMutation } from './verbs.js';

export interface SearchableTool {
  name: string;
  description: string;
  /** `OrderDetails(id: ID!)` */
  signature: string;
  /** The root fields that it runs, as `Query.order`. */
  fields: string[];
  deferred: boolean;
}

/** A root field or a tool: something that can be called. */
export interface Operation {
  /** `Query.getProduct`, or the tool's name. */
  key: string;
  source: number;
  field?: Field;
  tool?: SearchableTool;
  path?: string;
  /** Empty for a mutation whose name does not tell. */
  actions: readonly Action[];
  /** What its name and path say it is about. */
  subject: readonly string[];
  /** It is about the caller, as `/me/orders` and `viewer` are. */
  isOwn: boolean;
}

export interface Described {
  operation: Operation;
  weights: TermWeights;
}

const WEIGHT = {
  name: 0.8,
  summary: 0.55,
  description: 0.25,
  requiredInput: 0.3,
  input: 0.2,
  inputText: 0.08,
  resultType: 0.3,
  result: 0.3,
  innerResult: 0.1,
};
const OWN_NAME = /(^|[/_])(me|my|self|viewer|whoami)($|[/_A-Z])|[a-z](Me|My)($|[A-Z])|current_?user/;
const OWN_TEXT = /\b(current|authenticated|logged.in|signed.in|calling) (\w+ )?(user|account|customer)/i;
const ID_TERMS = new Set(['id', 'uuid', 'api', 'v']);
const MOST_VALUES = 60;

export function describeField(
  schema: GraphQLSchema,
  lexicon: Lexicon,
  field: Field,
  { field: key, method, path }: SourceOperation,
  source: number,
): Described {
  const { termsOf, termsOfName } = lexicon;
  const text = plainText(field.description, 1200);
  const summaryEnd = text.search(/\n|\.\s|$/);
  const summary = termsOf(text.slice(0, summaryEnd));
  const literalPath = path?.replace(/\{[^}]*\}/g, '') ?? '';
  const named = termsOf(`${field.name} ${literalPath}`);
  const weights = new TermWeights();
  weights.note(named, WEIGHT.name);
  weights.note(summary, WEIGHT.summary * brevity(summary.length, 8));
  const rest = termsOf(text.slice(summaryEnd));
  weights.note(rest, WEIGHT.description * 1.6 * brevity(rest.length, 8));

  const inputs = inputsOf(field);
  const termsOfInput = (input: Input): string[] => [input.name, ...valuesOf(input)].flatMap(termsOfName);
  weights.note(new Set(inputs.filter(isRequired).flatMap(termsOfInput)), WEIGHT.requiredInput);
  const optional = new Set(inputs.filter((input) => !isRequired(input)).flatMap(termsOfInput));
  weights.note(optional, WEIGHT.input * brevity(optional.size, 20));
  const inputText = termsOf(
    inputs
      .slice(0, 20)
      .map((input) => plainText(input.description, 160))
      .join(' '),
  );
  weights.note(inputText, WEIGHT.inputText);

  const shapes = returnedShapes(schema, field);
  const isQuery = key.startsWith(`${schema.getQueryType()?.name}.`);
  const resultTerms = (depth: number): Set<string> =>
    new Set(
      shapes.flatMap((shape) => (shape.depth === depth ? shape.fields.flatMap(({ name }) => termsOfName(name)) : [])),
    );
  const outer = resultTerms(0);
  // What a mutation returns is seldom why it is called.
  const worth = isQuery ? 1 : 0.3;
  weights.note(termsOfName(getNamedType(field.type).name), WEIGHT.resultType * worth);
  weights.note(outer, WEIGHT.result * worth * brevity(outer.size, 30));
  if (isQuery) weights.note(resultTerms(1), WEIGHT.innerResult);

  const operation = {
    key,
    source,
    field,
    path,
    actions: isQuery ? (['read'] as const) : actionsOfMutation([...named, ...summary.slice(0, 1)], method),
    subject: subjectOf(literalPath ? termsOf(literalPath) : named),
    isOwn: OWN_NAME.test(path ?? field.name) || OWN_TEXT.test(text.slice(0, 160)),
  };
  return { operation, weights };
}

export function describeTool({ termsOf, termsOfName }: Lexicon, tool: SearchableTool, runs: Operation[]): Described {
  const named = termsOfName(tool.name);
  const text = termsOf(plainText(tool.description, 1200));
  const weights = new TermWeights();
  weights.note(named, WEIGHT.name);
  weights.note(text, WEIGHT.summary * brevity(text.length, 12));
  weights.note(termsOf(tool.signature), WEIGHT.input);
  weights.note(new Set(runs.flatMap(({ subject }) => subject)), WEIGHT.summary);
  const operation = {
    key: tool.name,
    source: runs[0]?.source ?? 0,
    tool,
    actions: [...new Set(runs.flatMap(({ actions }) => actions))],
    subject: subjectOf(named),
    isOwn: runs.some(({ isOwn }) => isOwn),
  };
  return { operation, weights };
}

/** A field's arguments, and the fields of those that are objects. */
export function inputsOf(field: Field): Input[] {
  return field.args.flatMap((arg): Input[] => {
    const type = getNamedType(arg.type);
    return isInputObjectType(type) ? [arg, ...Object.values(type.getFields())] : [arg];
  });
}

/** The values that an enum, or a REST scalar with a list of them, can have. */
export function valuesOf({ type, description }: Input | Field): string[] {
  const named = getNamedType(type);
  const values = isEnumType(named) ? named.getValues().map(({ name }) => name) : listedValues(description).values;
  return values?.slice(0, MOST_VALUES).map(String) ?? [];
}

/** A word among few says more than one among many. */
function brevity(count: number, usual: number): number {
  return Math.min(1, Math.sqrt(usual / Math.max(count, 1)));
}

function subjectOf(terms: readonly string[]): string[] {
  return terms.filter((term) => actionsOf(term).length === 0 && !ID_TERMS.has(term) && !/^\d/.test(term));
}
