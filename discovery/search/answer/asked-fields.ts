import { type GraphQLNamedType, type GraphQLSchema, getNamedType, isLeafType } from 'graphql';
import type { Field } from '../../schema-text/members.js';
import { type Question, shareAsked, type Word } from '../read-question.js';
import { isPayload } from '../returned-shapes.js';
import type { Lexicon } from '../terms.js';
import { type AskedFields, selectableFields } from './main-selection.js';

/** A field within a result, at the end of `path`. Envelopes add no depth. */
interface Reached {
  path: Field[];
  depth: number;
}

const DEEPEST = 2;
const MOST_REACHED = 300;
const MOST_ASKED = 6;
const EACH_LEVEL = 0.8;

/** For each word of a question that a field's own name does not answer, the nearest field in its result that does. */
export function askedFields(
  view: GraphQLSchema,
  { termsOfName }: Lexicon,
  field: Field,
  question: Question,
): AskedFields {
  const answered = new Set(termsOfName(field.name));
  const open = question.words.filter(({ role, term }) => role !== 'name' && role !== 'verb' && !answered.has(term));
  const reached = open.length > 0 ? fieldsWithin(view, getNamedType(field.type)) : [];

  /** The share of a name that the question holds, when the word is part of it. */
  function shareOf(name: string, word: Word): number {
    const terms = termsOfName(name);
    return terms.some((term) => word.terms.has(term)) ? shareAsked(terms, question.asked) : 0;
  }

  function nearest(word: Word): Field[] {
    let best = { path: [] as Field[], worth: 0 };
    for (const { path, depth } of reached) {
      const { name, type } = path.at(-1) as Field;
      const result = getNamedType(type);
      // "Who" asks for `buyer: User` by its type.
      const share = Math.max(shareOf(name, word), isLeafType(result) ? 0 : shareOf(result.name, word));
      const worth = share * EACH_LEVEL ** depth;
      if (worth > best.worth) best = { path, worth };
    }
    return best.path;
  }

  const asked: AskedFields = new Map();
  const paths = open.map(nearest).filter((path) => path.length > 0);
  for (const path of paths.slice(0, MOST_ASKED)) {
    let level = asked;
    for (const each of path) {
      const below = level.get(each) ?? new Map();
      level.set(each, below);
      level = below;
    }
  }
  return asked;
}

/** Nearest first, and each type once. */
function fieldsWithin(view: GraphQLSchema, result: GraphQLNamedType): Reached[] {
  const reached: Reached[] = [];
  const seen = new Set([result]);
  const queue = [{ type: result, above: [] as Field[], depth: 0 }];
  for (const { type, above, depth } of queue) {
    if (reached.length >= MOST_REACHED) break;
    const fields = selectableFields(view, type);
    for (const field of fields) {
      const path = [...above, field];
      const inner = getNamedType(field.type);
      const isEnvelope = isPayload(field, fields);
      if (!isEnvelope) reached.push({ path, depth });
      if (isLeafType(inner) || seen.has(inner) || (depth === DEEPEST && !isEnvelope)) continue;
      seen.add(inner);
      queue.push({ type: inner, above: path, depth: isEnvelope ? depth : depth + 1 });
    }
  }
  return reached;
}
