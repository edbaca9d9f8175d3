import {
  type GraphQLNamedType,
  type GraphQLSchema,
  getNamedType,
  isAbstractType,
  isLeafType,
  isUnionType,
} from 'graphql';
import type { Graph } from '../../gateway/graph.js';
import { type Field, isField, membersOf } from '../schema-text/members.js';
import { isPlumbing } from './plumbing.js';

/** An object type within a field's result. */
export interface ReturnedShape {
  type: GraphQLNamedType;
  fields: Field[];
  /** The field that holds it. */
  holder: Field;
  /** 0 for the thing that the result is about. Envelopes such as `results` and `edges { node }` add no depth. */
  depth: number;
}

const ENVELOPE = /^(results?|items?|data|nodes?|edges|entries|values?|records|content|list|objects|hits)$/i;
const MOST_SHAPES = 24;
const MOST_VARIANTS = 6;
const DEEPEST_CONTENT = 3;

const fieldLists = new WeakMap<GraphQLNamedType, Field[]>();

/** The list is shared: do not change it. */
export function fieldsOf(type: GraphQLNamedType): Field[] {
  const fields = fieldLists.get(type) ?? membersOf(type).filter(isField);
  fieldLists.set(type, fields);
  return fields;
}

/** Whether a field holds the substance of its parent, which is then only wrapping. */
export function isPayload(field: Field, siblings: readonly Field[]): boolean {
  if (!ENVELOPE.test(field.name) || isLeafType(getNamedType(field.type))) return false;
  // An order has `items` too, but it also has an identity of its own.
  return field.name === 'results' || !siblings.some(({ name }) => name === 'id' || name === 'name');
}

/** The objects in a field's result, outermost first, down to those directly inside the main one. */
export function returnedShapes(
  schema: GraphQLSchema,
  field: Field,
  fieldsIn: (type: GraphQLNamedType) => Field[] = fieldsOf,
): ReturnedShape[] {
  const shapes: ReturnedShape[] = [];
  const seen = new Set<GraphQLNamedType>();
  const reach = (type: GraphQLNamedType, holder: Field, depth: number): void => {
    if (isLeafType(type) || seen.has(type) || shapes.length >= MOST_SHAPES) return;
    seen.add(type);
    shapes.push({ type, fields: fieldsIn(type), holder, depth });
    const variants = isAbstractType(type) ? schema.getPossibleTypes(type) : [];
    if (variants.length <= MOST_VARIANTS) for (const variant of variants) reach(variant, holder, depth);
  };
  reach(getNamedType(field.type), field, 0);
  for (const { fields, holder, depth } of shapes) {
    for (const inner of fields) {
      if (isPlumbing(schema, inner)) continue;
      const type = getNamedType(inner.type);
      if (isPayload(inner, fields)) reach(type, holder, depth);
      else if (depth === 0) reach(type, inner, 1);
    }
  }
  return shapes;
}

/** The same, as every caller of the root field `key` sees them. What ranks a field must tell nothing of a guarded one. */
export function unguardedShapes({ schema, isGuardedBeyond }: Graph, key: string, field: Field): ReturnedShape[] {
  if (!isGuardedBeyond) return returnedShapes(schema, field);
  const openFields = (type: GraphQLNamedType): Field[] =>
    fieldsOf(type).filter(({ name }) => !isGuardedBeyond(`${type.name}.${name}`, key));
  /** A field whose type has nothing left is not in the caller's view either. */
  function hasContent(type: GraphQLNamedType, above: GraphQLNamedType[]): boolean {
    if (isLeafType(type) || above.includes(type)) return true;
    const members = isUnionType(type) ? type.getTypes() : openFields(type).map((each) => getNamedType(each.type));
    if (members.some(isLeafType)) return true;
    return above.length < DEEPEST_CONTENT && members.some((member) => hasContent(member, [...above, type]));
  }
  return returnedShapes(schema, field, (type) =>
    openFields(type).filter((each) => hasContent(getNamedType(each.type), [])),
  );
}
