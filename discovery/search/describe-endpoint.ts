import { getNamedType } from 'graphql';
import type { SourceOperation } from '../../connectors/source.js';
import { plainText } from '../../core/brief.js';
import { descriptionOf } from '../../core/facts.js';
import { singular } from '../../core/plural.js';
import { splitWords } from '../../core/split-words.js';
import type { Graph } from '../../gateway/graph.js';
import type { Field } from '../schema-text/members.js';
import type { IndexedEndpoint, SearchableTool } from './endpoint.js';
import { inputsOf, valuesOf } from './inputs-of.js';
import { type ReturnedShape, unguardedShapes } from './returned-shapes.js';
import { TermWeights } from './term-index.js';
import { CALLER, type Lexicon, termOf, termsIn } from './terms.js';
import { type Action, actionsOf } from './verbs.js';

export interface Described {
  endpoint: IndexedEndpoint;
  weights: TermWeights;
  /** None for a tool. */
  shapes: ReturnedShape[];
}

const WEIGHT = {
  name: 0.7,
  summary: 0.55,
  opening: 0.4,
  description: 0.25,
  input: 0.2,
  inputText: 0.08,
  result: 0.35,
  caller: 0.5,
};
const OWN_NAME = /(^|[/_])(me|my|self|viewer|whoami)($|[/_A-Z])|[a-z](Me|My)($|[A-Z])|current_?user/;
/** With its name, where it stands in a query string. */
const PATH_VARIABLE = /([?&][^?&=]*=)?\{[^}]*\}/g;
const OPENING_TERMS = 7;

export function describeField(
  graph: Graph,
  lexicon: Lexicon,
  field: Field,
  { field: key, method, path }: SourceOperation,
  source: number,
): Described {
  const { termsOf, termsOfName } = lexicon;
  const text = plainText(descriptionOf(field), 1200);
  const summaryEnd = text.search(/\n|\.\s|。|$/);
  const summary = termsOf(text.slice(0, summaryEnd));
  const literalPath = path?.replace(PATH_VARIABLE, '') ?? '';
  // A name that starts with its HTTP method says nothing by that.
  const name = method ? field.name.replace(new RegExp(`^${method}(?=_)`, 'i'), '') : field.name;
  const named = termsOf(`${name} ${literalPath}`);
  const weights = new TermWeights();
  weights.note(named, WEIGHT.name);
  weights.note(summary, WEIGHT.summary);
  const rest = termsOf(text.slice(summaryEnd));
  weights.note(rest.slice(0, OPENING_TERMS), WEIGHT.opening);
  weights.note(rest.slice(OPENING_TERMS), WEIGHT.description);

  const inputs = inputsOf(field);
  const inputNames = inputs.flatMap((input) => [input.name, ...valuesOf(input)]);
  weights.note(new Set(inputNames.flatMap(termsOfName)), WEIGHT.input);
  const inputTexts = inputs.slice(0, 20).map((input) => plainText(descriptionOf(input), 160));
  weights.note(termsOf(inputTexts.join(' ')), WEIGHT.inputText);

  const shapes = unguardedShapes(graph, key, field);
  const main = shapes.flatMap(({ depth, fields }) => (depth === 0 ? fields : []));
  const resultTerms = new Set(main.flatMap(({ name }) => termsOfName(name)));
  weights.note(termsOfName(getNamedType(field.type).name), WEIGHT.result);
  weights.note(resultTerms, WEIGHT.result);
  if (OWN_NAME.test(path ?? field.name)) weights.note([CALLER], WEIGHT.caller);

  const isQuery = key.startsWith(`${graph.schema.getQueryType()?.name}.`);
  const words = splitWords(literalPath || field.name);
  const verb = verbOf(termsOfName(name), summary[0]);
  const verbs = [verb, ...termsIn(method ?? '')];
  const actions: Action[] = isQuery ? ['read'] : verbs.flatMap(actionsOf);
  const subject = subjectOf(literalPath ? termsOf(literalPath) : named, literalPath || isQuery ? '' : verb);
  const lastWord = words.findLast((word) => termOf(word) === subject.at(-1)) ?? '';
  const endpoint = {
    key,
    source,
    field,
    path,
    verb,
    subject,
    subjectWorths: [],
    // `/orders/{id}` is about one order.
    lastWord: /\}\/?$/.test(path ?? '') ? singular(lastWord) : lastWord,
    actions,
  };
  return { endpoint, weights, shapes };
}

export function describeTool(
  { termsOf, termsOfName }: Lexicon,
  tool: SearchableTool,
  runs: IndexedEndpoint[],
): Described {
  const named = termsOfName(tool.name);
  const text = termsOf(plainText(tool.description, 1200));
  const weights = new TermWeights();
  weights.note(named, WEIGHT.name);
  weights.note(text, WEIGHT.summary);
  weights.note(new Set(runs.flatMap(({ subject }) => subject)), WEIGHT.summary);
  const verb = verbOf(named, text[0]);
  const endpoint = {
    key: tool.name,
    source: runs[0]?.source ?? 0,
    tool,
    actions: [...new Set(runs.flatMap(({ actions }) => actions))],
    verb,
    subject: subjectOf(named, verb),
    subjectWorths: [],
    lastWord: '',
  };
  return { endpoint, weights, shapes: [] };
}

/** Names put the verb first (`deleteList`) or after the noun (`priceListDelete`); a summary starts with it. */
function verbOf(named: readonly string[], opening: string | undefined): string {
  const verbs = named.filter((term) => actionsOf(term).length > 0);
  const verb = verbs[0] === named[0] ? verbs[0] : verbs.at(-1);
  return verb ?? opening ?? named[0] ?? '';
}

function subjectOf(terms: readonly string[], verb: string): string[] {
  return terms.filter((term) => term !== verb && !actionsOf(term).includes('read'));
}
