import type { Constraints } from '../../core/facts.js';
import { isJsonObject, type JsonObject } from '../../core/json.js';
import { isDeeperThan } from '../../core/json-weight.js';
import { itemsOf, objectOf } from './loose-values.js';

// Generators write the range of the integer type itself, which tells a caller nothing.
const WIDEST_BOUND = 2 ** 31 - 1;
const CONSTRAINT = /^(min|max|exclusive|multipleOf|pattern)/;
const DEEPEST_EXAMPLE = 2;
const LONGEST_EXAMPLE = 200;

/** A schema's own bounds and pattern, without those that almost any value meets. */
export function readConstraints(schema: JsonObject): Constraints | undefined {
  if (!Object.keys(schema).some((key) => CONSTRAINT.test(key))) return undefined;
  const bound = (key: string, least = -WIDEST_BOUND): number | undefined => {
    const value = schema[key];
    return typeof value === 'number' && value > least && value < WIDEST_BOUND ? value : undefined;
  };
  // Before OpenAPI 3.1, `exclusiveMinimum` is a flag on `minimum`.
  const excludesLeast = schema.exclusiveMinimum === true;
  const excludesMost = schema.exclusiveMaximum === true;
  const { pattern } = schema;
  const all: Constraints = {
    minimum: excludesLeast ? undefined : bound('minimum'),
    maximum: excludesMost ? undefined : bound('maximum'),
    exclusiveMinimum: bound(excludesLeast ? 'minimum' : 'exclusiveMinimum'),
    exclusiveMaximum: bound(excludesMost ? 'maximum' : 'exclusiveMaximum'),
    multipleOf: bound('multipleOf'),
    minLength: bound('minLength', 0),
    maxLength: bound('maxLength'),
    minItems: bound('minItems', 0),
    maxItems: bound('maxItems'),
    pattern: typeof pattern === 'string' && !/^\^?(\.\*)?\$?$/.test(pattern) ? pattern : undefined,
  };
  const given = Object.entries(all).filter(([, value]) => value !== undefined);
  return given.length > 0 ? Object.fromEntries(given) : undefined;
}

/** The first example of a schema, a parameter or a media type, if it is small. */
export function readExample(owner: JsonObject, follow: (node: unknown) => JsonObject | undefined = objectOf): unknown {
  const { examples } = owner;
  const listed = isJsonObject(examples) ? follow(Object.values(examples)[0])?.value : itemsOf(examples)[0];
  const example = owner.example ?? owner['x-example'] ?? listed;
  // YAML's aliases can make a value that holds itself.
  if (example === undefined || example === null || isDeeperThan(example, DEEPEST_EXAMPLE)) return undefined;
  const hasLostDigits = typeof example === 'number' && Math.abs(example) > Number.MAX_SAFE_INTEGER;
  return example === '' || hasLostDigits || JSON.stringify(example).length > LONGEST_EXAMPLE ? undefined : example;
}
