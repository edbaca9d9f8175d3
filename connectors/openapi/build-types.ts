import type { Facts } from '../../core/facts.js';
import { type ApiField, PROTO_FLOAT, type TypeRef, type UnionType } from '../api/model.js';
import { containersOf, describeShape, foreignSpelling } from './describe-shape.js';
import { claimName, claimNames, graphqlName, pascalCase } from './names.js';
import type { ShapeOf } from './read-shapes.js';
import { isOnly, type ObjectShape, type Shape } from './shape.js';
import { unionMembers } from './union-members.js';

export interface FieldSpec extends ApiField {
  description?: string;
  facts?: Facts;
  required?: boolean;
  deprecated?: boolean;
  /** The document's own schemas for its value. */
  schemas?: unknown[];
}

export interface ObjectSpec {
  name: string;
  description?: string;
  isInput: boolean;
  fields: FieldSpec[];
}

export type TypeSpec = ObjectSpec | (UnionType & { description?: string });

export interface TypeBuilder {
  /** `hint` names the type unless it is a component. Ask for all outputs first: an input gives way to their names. */
  typeOf(shape: Shape, hint: string, isInput: boolean): TypeRef;
  types: TypeSpec[];
  /** The output types that were made from each component schema. */
  componentTypes: Map<unknown, string[]>;
  /** Once all types are made: notes on each field of a merged type whose fields it stands for. */
  noteMerges(): void;
}

const RESERVED =
  /^(Query|Mutation|Subscription|String|Int|Float|Boolean|ID|JSON|BigInt|_Any|_Entity|_Service|_FieldSet|(link|join|federation)__.*)$/;
const SCALARS: Record<string, string> = { string: 'String', boolean: 'Boolean', number: 'Float', integer: 'Int' };
const LONGEST_HINT = 40;
// Alternatives that refer to each other have a blend for every subset of them. Past these limits one is plain JSON.
const DEEPEST_BLEND = 3;
const MOST_BLENDS = 500;

/** Where a type is asked for. */
interface TypePlace {
  /** Its name, unless it is a component. */
  hint: string;
  isInput: boolean;
  /** The nearest component or root type, which a name falls back on when its parent's is too long. */
  stem?: string;
  /** How many blends it lies within. */
  blends: number;
}

export function createTypeBuilder(
  shapeOf: ShapeOf,
  components: Map<unknown, string>,
  warn: (message: string) => void,
  { undeclared: opensAll }: { undeclared?: boolean },
): TypeBuilder {
  const types: TypeSpec[] = [];
  const taken = new Set<string>();
  const wanted = [...components.values()].map((name) => (RESERVED.test(graphqlName(name)) ? freeName(name) : name));
  const claimed = claimNames(wanted, taken);
  const componentNames = new Map([...components.keys()].map((schema, index) => [schema, claimed[index] as string]));
  const componentTypes = new Map<unknown, string[]>();
  const used = new Set<string>();
  let blendCount = 0;
  const outputs = new Map<ObjectShape, string>();
  const inputs = new Map<ObjectShape, string>();
  // Types are filled from a queue: breadth first gives the shortest names, and needs no deep stack.
  const unfilled: (() => void)[] = [];

  function nameOf({ component }: ObjectShape, hint: string, isInput: boolean): string {
    const own = component && (componentNames.get(component.schema) ?? claimName(freeName(component.name), taken));
    if (component && own) componentNames.set(component.schema, own);
    const name = own && !used.has(own) ? own : claimName(freeName(own && isInput ? `${own}_Input` : hint), taken);
    used.add(name);
    return name;
  }

  function objectType(object: ObjectShape, place: TypePlace): string {
    const { hint, isInput } = place;
    const known = (isInput ? inputs : outputs).get(object);
    if (known) return known;
    const blends = object.isBlend ? place.blends + 1 : 0;
    if (object.isBlend && blends <= DEEPEST_BLEND) blendCount++;
    if (blends > DEEPEST_BLEND || (object.isBlend && blendCount > MOST_BLENDS)) {
      warn(
        'Some properties that differ between the alternatives of a oneOf or anyOf are plain JSON: there are too many.',
      );
      return 'JSON';
    }
    const name = nameOf(object, hint, isInput);
    (isInput ? inputs : outputs).set(object, name);
    const schema = isInput ? undefined : object.component?.schema;
    if (schema) componentTypes.set(schema, [...(componentTypes.get(schema) ?? []), name]);
    const description = describeComponent(object);
    const union = !isInput && object.variants ? unionMembers(object.variants, shapeOf) : undefined;
    if (union) {
      const other = claimName(`${name}Other`, taken);
      const members = union.members.map(({ object, tags }) => ({ name: objectType(object, place), tags }));
      types.push({ name, description, tag: union.tag, members, other });
      types.push({ name: other, isInput, fields: [{ name: 'json', type: 'JSON' }] });
    } else {
      const type: ObjectSpec = { name, description, isInput, fields: [] };
      types.push(type);
      const stem = (!object.component && place.stem) || baseOf(name);
      unfilled.push(() => fill(type, object, stem, blends));
    }
    return name;
  }

  function fill(type: ObjectSpec, object: ObjectShape, stem: string, blends: number): void {
    const { properties, required, isOpen, undeclared } = object;
    const { isInput } = type;
    const keys = [...new Set([...properties.keys(), ...required])];
    const base = baseOf(type.name);
    const fieldNames = new Set<string>();
    type.fields = claimNames(keys, fieldNames).map((name, index) => {
      const key = keys[index] as string;
      const shape = shapeOf(properties.get(key));
      const own = pascalCase(key);
      const hint = (base.length + own.length > LONGEST_HINT ? stem : base) + own + (isInput ? 'Input' : '');
      const mayBeLeftOut = shape.nullable || shape.readOnly || shape.default !== undefined || !properties.has(key);
      const fieldType = refer(shape, { hint, isInput, stem, blends });
      return {
        name,
        key,
        type: fieldType,
        ...describeShape(shape, fieldType, { shapeOf, isInput, key }),
        parses: isInput ? containersOf(shape, fieldType, shapeOf) : undefined,
        fallback: isInput && required.has(key) && !shape.readOnly ? shape.default : undefined,
        required: isInput && required.has(key) && !mayBeLeftOut,
        deprecated: shape.deprecated,
        schemas: [properties.get(key)],
      };
    });
    if (isOpen || opensAll)
      type.fields.push({ name: claimName('additionalProperties', fieldNames), type: 'JSON', schemas: undeclared });
  }

  function refer(shape: Shape, place: TypePlace, lists: unknown[] = []): TypeRef {
    if (isOnly(shape, 'array')) {
      if (lists.includes(shape.items)) return 'JSON';
      return [refer(shapeOf(shape.items), place, [...lists, shape.items])];
    }
    if (isOnly(shape, 'object')) {
      return shape.object?.properties.size ? objectType(shape.object, place) : 'JSON';
    }
    const { types: [first, ...others] = [], format } = shape;
    if (first === undefined) return 'JSON';
    if (others.length > 0)
      return [first, ...others].every((type) => /^(integer|number)$/.test(type)) ? 'Float' : 'JSON';
    if (first === 'integer' && /^u?int64$/.test(format ?? '')) return 'BigInt';
    if (place.isInput && format === PROTO_FLOAT.format) return PROTO_FLOAT.scalar;
    if (Object.hasOwn(SCALARS, first)) return SCALARS[first] as string;
    warn(`${place.hint}: "${first}" is no JSON Schema type, so the value is plain JSON.`);
    return 'JSON';
  }

  return {
    types,
    componentTypes,
    noteMerges() {
      const specs = new Map(types.flatMap((type) => ('fields' in type ? [[type.name, type] as const] : [])));
      for (const [object, name] of outputs) {
        const originals = new Set(object.mergedFrom);
        for (const original of originals) for (const inner of original.mergedFrom ?? []) originals.add(inner);
        const others = [...originals].flatMap((original) => specs.get(outputs.get(original) ?? '') ?? []);
        for (const field of others.length > 0 ? (specs.get(name)?.fields ?? []) : []) {
          const standsFor = others.flatMap((other) =>
            other.fields.filter(({ key }) => key && key === field.key).map((same) => `${other.name}.${same.name}`),
          );
          if (standsFor.length > 0) field.facts = { ...field.facts, standsFor };
        }
      }
    },
    typeOf(shape, hint, isInput) {
      const type = refer(shape, { hint, isInput, blends: 0 });
      for (const fillType of unfilled) fillType();
      unfilled.length = 0;
      return type;
    },
  };
}

function describeComponent({ component }: ObjectShape): string | undefined {
  const spelling = foreignSpelling(component?.name);
  if (!spelling) return component?.description;
  return [`Named ${JSON.stringify(spelling)}.`, component?.description].filter(Boolean).join('\n');
}

function baseOf(typeName: string): string {
  return typeName.replace(/(?<=.)_?(Input|Result)$/, '');
}

function freeName(text: string): string {
  const name = graphqlName(text);
  return RESERVED.test(name) ? `${name.replace(/__+/, '_')}_` : name;
}
