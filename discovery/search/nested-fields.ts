import { type GraphQLNamedType, type GraphQLSchema, getNamedType, isAbstractType, isLeafType } from 'graphql';
import { plainText } from '../../core/brief.js';
import { descriptionOf } from '../../core/facts.js';
import { type Field, fieldOf, rootsOf } from '../schema-text/members.js';
import { valuesOf } from './inputs-of.js';
import { paced } from './paced.js';
import { isPlumbing } from './plumbing.js';
import { fieldsOf } from './returned-shapes.js';
import { TermIndex, type Terms, TermWeights } from './term-index.js';
import type { Lexicon } from './terms.js';

/** A type that a root leads to. */
export interface Place {
  type: GraphQLNamedType;
  /** Fields from the root. What only a mutation returns counts as further away. */
  depth: number;
  /** The ways in, nearest first. One without a field narrows a union or an interface. */
  entrances: { from: Place; field?: Field }[];
}

/** Every field below the roots. Document `n` of the index is `fields[n]` of `places[n]`. */
export interface NestedFields {
  index: Terms;
  fields: Field[];
  places: Place[];
}

/** A field of the view, and the type that it is selected on. */
export interface Hop {
  type: GraphQLNamedType;
  field: Field;
}

const WEIGHT = { name: 0.8, type: 0.4, description: 0.4, input: 0.2 };
const MUTATION_DEPTH = 2;
/** Keeps a catch-all such as `node(id:)` from being the way to everything. */
const NARROWING_DEPTH = 2;
const MOST_TRIED = 300;

export async function indexNestedFields(schema: GraphQLSchema, lexicon: Lexicon): Promise<NestedFields> {
  const nested = { index: new TermIndex(), fields: [] as Field[], places: [] as Place[] };
  const roots = rootsOf(schema).map((type, index): Place => ({ type, depth: index * MUTATION_DEPTH, entrances: [] }));
  const places = new Map(roots.map((place) => [place.type, place]));

  for (const root of roots) {
    const queue: Place[] = [];
    const enter = (from: Place, type: GraphQLNamedType, field?: Field): void => {
      if (isLeafType(type)) return;
      let place = places.get(type);
      if (!place) {
        place = { type, depth: from.depth + 1, entrances: [] };
        places.set(type, place);
        queue.push(place);
      }
      if (!roots.includes(place)) place.entrances.push({ from, field });
    };
    await paced(fieldsOf(root.type), (field) => enter(root, getNamedType(field.type), field));
    await paced(queue, (place) => {
      for (const field of fieldsOf(place.type)) {
        if (isPlumbing(schema, field)) continue;
        nested.index.add(nested.fields.length, weighNested(lexicon, place.type, field));
        nested.fields.push(field);
        nested.places.push(place);
        enter(place, getNamedType(field.type), field);
      }
      if (isAbstractType(place.type)) for (const type of schema.getPossibleTypes(place.type)) enter(place, type);
    });
  }
  return nested;
}

export function weighNested({ termsOf, termsOfName }: Lexicon, type: GraphQLNamedType, field: Field): TermWeights {
  const weights = new TermWeights();
  const inputs = [...field.args.map(({ name }) => name), ...[field, ...field.args].flatMap(valuesOf)];
  weights.note(termsOfName(field.name), WEIGHT.name);
  weights.note(termsOfName(type.name).slice(-4), WEIGHT.type);
  weights.note(termsOf(plainText(descriptionOf(field), 160)), WEIGHT.description);
  weights.note(new Set(inputs.flatMap(termsOfName)), WEIGHT.input);
  return weights;
}

/** A short way from a root to a nested field that stays within the view. `worthOf` chooses among root fields. */
export function routeTo(
  view: GraphQLSchema,
  place: Place,
  name: string,
  worthOf: (root: string) => number,
): Hop[] | undefined {
  const hopAt = ({ type: { name: typeName } }: Place, fieldName: string): Hop | undefined => {
    const type = view.getType(typeName);
    const field = fieldOf(type, fieldName);
    return type && field && { type, field };
  };
  const last = hopAt(place, name);
  const queue = last ? [{ place, hops: [last], detour: 0 }] : [];
  const seen = new Set([place]);
  let best: { hops: Hop[]; worth: number } | undefined;
  for (let tried = 0; tried < MOST_TRIED && queue.length > 0 && !best; tried++) {
    const { place: current, hops, detour } = queue.shift() as (typeof queue)[number];
    for (const { from, field } of current.entrances.slice(0, MOST_TRIED)) {
      const hop = field && hopAt(from, field.name);
      if (seen.has(from) || (field ? !hop : !view.getType(from.type.name))) continue;
      const longer = hop ? [hop, ...hops] : hops;
      if (from.entrances.length > 0) {
        seen.add(from);
        queue.push({ place: from, hops: longer, detour: detour + (hop ? 0 : NARROWING_DEPTH) });
      } else if (from.depth < current.depth || queue.length === 0) {
        const worth = worthOf(`${from.type.name}.${field?.name}`) - from.depth * 1000;
        if (!best || worth > best.worth) best = { hops: longer, worth };
      }
    }
    queue.sort((a, b) => a.place.depth + a.detour - b.place.depth - b.detour);
  }
  return best?.hops;
}
