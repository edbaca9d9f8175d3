import { isJsonObject, type JsonObject } from '../../core/json.js';
import { BLEND, createCombine } from './create-combine.js';
import { entriesOf, itemsOf, objectOf, textOf } from './loose-values.js';
import { bothShapes, eitherShape } from './merge-shapes.js';
import { ownShape } from './own-shape.js';
import type { References } from './references.js';
import type { Shape, Variants } from './shape.js';

export type ShapeOf = (schema: unknown) => Shape;

// A base with more subtypes than this is left open, rather than given the fields of them all.
const MOST_SUBTYPES = 40;
const CHOICES = ['oneOf', 'anyOf', 'then', 'else', 'dependentSchemas'];
const ANYTHING: Shape = {};
const NOTHING: Shape = { types: [] };
// A part whose properties are not named, such as a dangling `$ref`. They stay within reach as undeclared ones.
const UNKNOWN: Shape = { object: { properties: new Map(), required: new Set(), isOpen: true } };

export function createShapeReader(references: References): ShapeOf {
  const combine = createCombine();
  const components = [...references.names.keys()];
  const shapes = new Map<unknown, Shape>();
  const cores = new Map<unknown, Shape>();
  const lineages = new Map<unknown, Set<unknown>>();
  const families = new Map<unknown, Set<unknown>>();

  function parentsOf(schema: JsonObject): unknown[] {
    const parents = itemsOf(schema.allOf);
    return typeof schema.$ref === 'string' ? [references.lookUp(schema.$ref, schema), ...parents] : parents;
  }

  /** A schema, and all that it inherits from. */
  function lineageOf(schema: unknown): Set<unknown> {
    let lineage = lineages.get(schema);
    if (!lineage) {
      lineage = new Set([schema]);
      for (const member of lineage) for (const parent of parentsOf(objectOf(member))) lineage.add(parent);
      lineages.set(schema, lineage);
    }
    return lineage;
  }

  function discriminatorOf({ discriminator }: JsonObject): Variants['discriminator'] {
    const property = textOf(discriminator) ?? textOf(objectOf(discriminator).propertyName);
    if (!property) return undefined;
    const targetOf = (ref: string): unknown =>
      components.find((schema) => references.names.get(schema) === ref) ??
      references.lookUp(ref, objectOf(discriminator));
    return {
      property,
      mapping: entriesOf(objectOf(discriminator).mapping).map(([tag, ref]) => [tag, targetOf(textOf(ref) ?? tag)]),
    };
  }

  /** The schemas that a base with a discriminator (its own or inherited), and no list of alternatives, may turn out to be. */
  function subtypesOf(base: JsonObject): unknown[] {
    const lineage = references.names.has(base) ? [...lineageOf(base)] : [base];
    if (base.oneOf || base.anyOf || !lineage.some((schema) => objectOf(schema).discriminator)) return [];
    const mapped = discriminatorOf(base)?.mapping.map(([, schema]) => schema) ?? [];
    const heirs = components.filter((schema) => lineageOf(schema).has(base));
    return [...new Set([...mapped, ...heirs])].filter((schema) => schema !== base);
  }

  /** Whether `schema` is, or lies on the way to, one of the alternatives of `parent`. */
  function isAlternativeOf(parent: JsonObject, schema: unknown): boolean {
    let family = families.get(parent);
    if (!family) {
      const alternatives = [...itemsOf(parent.oneOf), ...itemsOf(parent.anyOf), ...subtypesOf(parent)];
      family = new Set(alternatives.flatMap((alternative) => [...lineageOf(alternative)]));
      families.set(parent, family);
    }
    return family.has(schema);
  }

  function inherited(schema: JsonObject): Shape[] {
    return parentsOf(schema).map((parent) => {
      if (parent === undefined) return UNKNOWN;
      // A Cat inherits what every Pet has, and not that a Pet may be a Dog.
      return isJsonObject(parent) && isAlternativeOf(parent, schema) ? coreOf(parent) : shapeOf(parent);
    });
  }

  function alternatives(schema: JsonObject): Shape[] {
    const subtypes = subtypesOf(schema);
    if (subtypes.length === 0 && !CHOICES.some((keyword) => keyword in schema)) return [];
    const discriminator = discriminatorOf(schema);
    const either = (list: unknown[], isExclusive: boolean): Shape[] =>
      list.length > 0 ? [eitherShape(list.map(shapeOf), combine, isExclusive ? { discriminator } : undefined)] : [];
    const isTooWide = subtypes.length > MOST_SUBTYPES;
    // A conditional part adds properties that may be there, and never says what the whole is.
    const conditional = [
      schema.then,
      schema.else,
      ...Object.values(objectOf(schema.dependentSchemas)),
      ...(isTooWide ? [] : subtypes),
    ];
    const optional = conditional.flatMap((part) => shapeOf(part).object ?? []).map((object) => ({ object }));
    const merged = optional.length > 0 ? eitherShape(optional, combine).object : undefined;
    return [
      ...either(itemsOf(schema.oneOf), true),
      ...either(itemsOf(schema.anyOf), discriminator !== undefined),
      ...(isTooWide ? [UNKNOWN] : []),
      ...(merged
        ? [
            {
              object: {
                properties: merged.properties,
                isOpen: merged.isOpen,
                undeclared: merged.undeclared,
                required: new Set<string>(),
              },
            },
          ]
        : []),
    ];
  }

  function once(cache: Map<unknown, Shape>, schema: JsonObject, parts: () => Shape[]): Shape {
    const known = cache.get(schema);
    if (known) return known;
    // A schema that is made of itself gains nothing by it.
    cache.set(schema, NOTHING);
    const shape = identify(
      parts().reduce((a, b) => bothShapes(a, b, combine)),
      schema,
    );
    cache.set(schema, shape);
    return shape;
  }

  function identify(shape: Shape, schema: JsonObject): Shape {
    const { description, object } = shape;
    if (!object?.properties.size) return shape;
    const name = references.names.get(schema);
    if (name === undefined)
      return BLEND in schema && !object.component ? { ...shape, object: { ...object, isBlend: true } } : shape;
    const component = { name, schema, lineage: lineageOf(schema), description };
    return { ...shape, description: undefined, object: { ...object, component, isBlend: false } };
  }

  function coreOf(schema: JsonObject): Shape {
    return once(cores, schema, () => [...inherited(schema), ownShape(schema)]);
  }

  function shapeOf(schema: unknown): Shape {
    if (!isJsonObject(schema)) return ANYTHING;
    return once(shapes, schema, () => [...inherited(schema), ...alternatives(schema), ownShape(schema)]);
  }

  return shapeOf;
}
