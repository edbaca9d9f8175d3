import { type GraphQLSchema, getNamedType, isLeafType } from 'graphql';
import { plainText } from '../schema-text/brief.js';
import { type Field, type Input, isRequired } from '../schema-text/members.js';
import { splitWords } from '../schema-text/split-words.js';
import { inputsOf, type Operation, valuesOf } from './operations.js';
import { paced } from './paced.js';
import { returnedShapes, type Shape } from './returned-shapes.js';
import type { Lexicon } from './terms.js';
import { actionsOf } from './verbs.js';

/** Which operations need the id of a thing, and which find it. A thing is named by a term, such as `order`. */
export interface IdFlow {
  /** By operation: the things that it needs, with 1 for a required one. */
  needs: ReadonlyMap<string, number>[];
  suppliers: Map<string, Supplier[]>;
}

export interface Supplier {
  operation: number;
  /** 1 when the thing is what the operation returns, and less when it only stands inside the result. */
  strength: number;
  /** It takes free text, so it can turn a name into an id. */
  isFinder: boolean;
  isMany: boolean;
}

const ID_WORD = /^(s?ids?|[ug]?uids?|gids?|keys?|slugs?|uris?|numbers?|index|codes?|handles?|names?|refs?)$/;
const STRONG_ID_WORD = /^(s?ids?|[ug]?uids?|gids?|uris?)$/;
const ID_FIELD = /^_?(s?id|[ug]?uid|gid|key|slug|name|code|number)$|(_id|I[dD])$/;
const FREE_TEXT = /^(q|query|search|term|text|keywords?|name|(search|filter|query)_?(term|text|query|string)|filter)$/i;
const OPTIONAL = 0.5;
const INNER = 0.6;

export async function traceIds(schema: GraphQLSchema, lexicon: Lexicon, operations: Operation[]): Promise<IdFlow> {
  const flow: IdFlow = { needs: operations.map(() => new Map()), suppliers: new Map() };
  const bySource = new Map<number, number[]>();
  for (const [index, { source, field }] of operations.entries()) {
    if (field)
      bySource
        .set(source, bySource.get(source) ?? [])
        .get(source)
        ?.push(index);
  }
  for (const indexes of bySource.values()) {
    const things = new Set<string>();
    const each = (work: (operation: Operation, field: Field, index: number) => void): Promise<void> =>
      paced(indexes, (index) => work(operations[index] as Operation, operations[index]?.field as Field, index));
    await each((operation, field) => {
      for (const thing of needsOf(lexicon, operation, field, new Set()).keys()) things.add(thing);
    });
    const traits: Traits = new Map();
    await each((operation, field, index) => {
      const needs = needsOf(lexicon, operation, field, things);
      flow.needs[index] = needs;
      const thing = operation.subject.at(-1) ?? '';
      const [shape] = operation.actions[0] === 'read' && needs.has(thing) ? returnedShapes(schema, field) : [];
      if (!shape || shape.isMany) return;
      for (const { name } of shape.fields) traits.set(name, (traits.get(name) ?? new Set()).add(thing));
    });
    await each((operation, field, index) => {
      if (operation.actions[0] !== 'read') return;
      const isFinder = field.args.some(({ name }) => FREE_TEXT.test(name));
      for (const [thing, given] of givenBy(lexicon, operation, returnedShapes(schema, field), traits)) {
        const suppliers = flow.suppliers.get(thing) ?? [];
        suppliers.push({ operation: index, isFinder, ...given });
        flow.suppliers.set(thing, suppliers);
      }
    });
  }
  return flow;
}

/** Each field name, with the things that have such a field when they are fetched by id. */
type Traits = Map<string, Set<string>>;

function needsOf(lexicon: Lexicon, operation: Operation, field: Field, known: Set<string>): Map<string, number> {
  const needs = new Map<string, number>();
  const inputs = operation.actions[0] === 'read' ? field.args : inputsOf(field);
  for (const input of inputs) {
    if (valuesOf(input).length > 0) continue;
    const isMain = isRequired(input) || splitWords(input.name).length === 1;
    if (!isMain && operation.actions[0] === 'read') continue;
    for (const thing of thingsNamedBy(lexicon, operation, input, known)) {
      needs.set(thing, Math.max(needs.get(thing) ?? 0, isMain ? 1 : OPTIONAL));
    }
  }
  return needs;
}

function thingsNamedBy(lexicon: Lexicon, operation: Operation, input: Input, known: Set<string>): readonly string[] {
  const words = splitWords(input.name);
  const last = words.at(-1) ?? '';
  const own = lexicon.termsOf(words.slice(0, -1).join(' ')).slice(-1);
  const parameter = [...(operation.path?.matchAll(/([^/{}]*)\/\{([^}]+)\}/g) ?? [])].find(
    (match) => splitWords(match[2] as string).join() === words.join(),
  );
  if (parameter) {
    if (ID_WORD.test(last) && own.length > 0) return own;
    return lexicon.termsOfName(parameter[1] || input.name).slice(-1);
  }
  const type = getNamedType(input.type);
  if (!isLeafType(type)) return [];
  if (!STRONG_ID_WORD.test(last)) return type.name === 'ID' ? lexicon.termsOfName(input.name).slice(-1) : [];
  if (own.length > 0) return own;
  if (operation.path) {
    const mentioned = lexicon.termsOf(plainText(input.description, 100)).filter((term) => known.has(term));
    return mentioned.length > 0 ? mentioned.slice(0, 2) : operation.subject.slice(-1);
  }
  // A bare id belongs to the noun before the verb (`issueAddLabel`), or else to the last one (`deleteIssue`).
  const terms = lexicon.termsOfName(operation.field?.name ?? '');
  const verb = terms.findIndex((term) => actionsOf(term).length > 0);
  if (verb > 0) return terms.slice(verb - 1, verb);
  const mentioned = operation.subject.filter((term) => known.has(term));
  return (
    known.size === 0 && operation.actions[0] !== 'read' ? [] : mentioned.length > 0 ? mentioned : operation.subject
  ).slice(-1);
}

function givenBy(
  { termsOfName }: Lexicon,
  operation: Operation,
  shapes: Shape[],
  traits: Traits,
): Map<string, { strength: number; isMany: boolean }> {
  const given = new Map<string, { strength: number; isMany: boolean }>();
  const isWrapper = !shapes.some(
    ({ depth, fields }) => depth === 0 && fields.some(({ name }) => /^(id|name)$/.test(name)),
  );
  for (const { type, fields, holder, depth, isMany } of shapes) {
    if (!fields.some(({ name }) => ID_FIELD.test(name))) continue;
    const strength = depth === 0 || isWrapper ? 1 : INNER;
    const byName = depth === 0 ? operation.subject.at(-1) : termsOfName(holder.name).at(-1);
    const byType = termsOfName(type.name).findLast((term) => !/^(object|item|respons|dto|model|\d+)$/.test(term));
    for (const thing of [byName, byType, resembled(fields, traits)]) {
      if (thing && strength > (given.get(thing)?.strength ?? 0)) given.set(thing, { strength, isMany });
    }
  }
  return given;
}

/** Many documents describe the same thing anew in each response, so an object is known by its fields. */
function resembled(fields: Field[], traits: Traits): string | undefined {
  const votes = new Map<string, number>();
  for (const { name } of fields) {
    const things = traits.get(name) ?? new Set();
    if (things.size <= 4) for (const thing of things) votes.set(thing, (votes.get(thing) ?? 0) + 1 / things.size);
  }
  const [thing, count = 0] = [...votes].sort((a, b) => b[1] - a[1])[0] ?? [];
  return count >= Math.max(1.5, fields.length / 6) ? thing : undefined;
}
