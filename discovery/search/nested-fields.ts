import { type GraphQLNamedType, type GraphQLSchema, getNamedType, isAbstractType, isLeafType } from 'graphql';
import { addToGroup } from '../../core/add-to-group.js';
import { plainText } from '../../core/brief.js';
import { descriptionOf } from '../../core/facts.js';
import { type Field, rootsOf } from '../schema-text/members.js';
import { valuesOf } from './inputs-of.js';
import { paced } from './paced.js';
import { isPlumbing } from './plumbing.js';
import { fieldsOf } from './returned-shapes.js';
import { TermIndex, type Terms, TermWeights } from './term-index.js';
import type { Lexicon } from './terms.js';

/** A field, and the type that it is selected on. */
export interface Hop {
  type: GraphQLNamedType;
  field: Field;
}

/** Every field below the roots, nearest first. Document `n` of the index is `fields[n]`. */
export interface NestedFields {
  index: Terms;
  fields: Hop[];
  /** By a type's name: the ways into it. One without a field narrows a union or an interface. */
  entrances: Map<string, { type: GraphQLNamedType; field?: Field }[]>;
}

const WEIGHT = { name: 0.8, type: 0.5, description: 0.4, input: 0.2 };

export async function indexNestedFields(schema: GraphQLSchema, lexicon: Lexicon): Promise<NestedFields> {
  const index = new TermIndex();
  const nested: NestedFields = { index, fields: [], entrances: new Map() };
  const roots: GraphQLNamedType[] = rootsOf(schema);
  for (const root of roots) {
    const reached = new Set<GraphQLNamedType>();
    function enter(inner: GraphQLNamedType, entrance: { type: GraphQLNamedType; field?: Field }): void {
      if (isLeafType(inner) || roots.includes(inner)) return;
      if (!nested.entrances.has(inner.name)) reached.add(inner);
      addToGroup(nested.entrances, inner.name, entrance);
    }
    await paced(fieldsOf(root), (field) => enter(getNamedType(field.type), { type: root, field }));
    await paced(reached, (type) => {
      for (const field of fieldsOf(type)) {
        if (isPlumbing(schema, field)) continue;
        const hop = { type, field };
        index.add(nested.fields.length, weighNested(lexicon, hop));
        nested.fields.push(hop);
        enter(getNamedType(field.type), hop);
      }
      for (const variant of isAbstractType(type) ? schema.getPossibleTypes(type) : []) enter(variant, { type });
    });
  }
  return nested;
}

export function weighNested({ termsOf, termsOfName }: Lexicon, { type, field }: Hop): TermWeights {
  const weights = new TermWeights();
  const inputs = [...field.args.map(({ name }) => name), ...[field, ...field.args].flatMap(valuesOf)];
  weights.note(termsOfName(field.name), WEIGHT.name);
  weights.note(termsOfName(type.name), WEIGHT.type);
  weights.note(termsOf(plainText(descriptionOf(field), 160)), WEIGHT.description);
  weights.note(new Set(inputs.flatMap(termsOfName)), WEIGHT.input);
  return weights;
}
