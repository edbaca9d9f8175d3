import { isJsonObject, type JsonObject } from '../../core/json.js';
import type { ListedValue } from '../../core/listed-values.js';
import { entriesOf, isTrue, itemsOf, objectOf, textOf } from './loose-values.js';
import { readConstraints, readExample } from './read-constraints.js';
import type { ObjectShape, Shape } from './shape.js';

/** What a schema says by its own keywords, in the dialect of Swagger 2, OpenAPI 3.0 or 3.1. */
export function ownShape(schema: JsonObject): Shape {
  const listed = 'const' in schema ? [schema.const] : itemsOf(schema.enum);
  const values = listed.filter((value) => value !== null);
  const declared = listOf(schema.type)
    .map(typeNamed)
    .filter((type) => type !== undefined);
  const isBinary =
    declared.includes('file') ||
    (schema.format ?? schema.contentEncoding) === 'binary' ||
    schema.format === 'file' ||
    (typeof schema.contentMediaType === 'string' &&
      !schema.contentEncoding &&
      !/json|^text/.test(schema.contentMediaType));
  const types = declared.length > 0 ? declared : impliedTypes(schema, listed, isBinary);
  const isEither = schema.format === 'int-or-string' || isTrue(schema['x-kubernetes-int-or-string']);
  const tuple = [...itemsOf(schema.prefixItems), ...itemsOf(schema.items)];
  return {
    types: isEither
      ? ['integer', 'string']
      : types && [
          ...new Set(types.filter((type) => type !== 'null').map((type) => (type === 'file' ? 'string' : type))),
        ],
    nullable:
      isTrue(schema.nullable) || isTrue(schema['x-nullable']) || types?.includes('null') || listed.includes(null),
    format: isBinary ? 'binary' : textOf(schema.format ?? schema.contentEncoding),
    values: values.length > 0 && values.every(isListable) ? values : undefined,
    description: textOf(schema.description),
    default: listOf(schema.default).every(isListable) ? schema.default : undefined,
    deprecated: isTrue(schema.deprecated),
    readOnly: isTrue(schema.readOnly),
    constraints: readConstraints(schema),
    example: readExample(schema),
    xml: isJsonObject(schema.xml) ? schema.xml : undefined,
    items: tuple.length > 0 ? { anyOf: [...tuple, ...[schema.items].filter(isJsonObject)] } : schema.items,
    object: types?.includes('object') || Array.isArray(schema.required) ? ownObject(schema) : undefined,
  };
}

function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [value];
}

function typeNamed(type: unknown): string | undefined {
  return type === null ? 'null' : textOf(type)?.toLowerCase();
}

/** A number past 53 bits lost digits when the document was parsed, so it is not repeated. */
function isListable(value: unknown): value is ListedValue {
  if (typeof value === 'number') return Math.abs(value) <= Number.MAX_SAFE_INTEGER;
  return typeof value === 'string' || typeof value === 'boolean';
}

function impliedTypes(schema: JsonObject, listed: unknown[], isBinary: boolean): string[] | undefined {
  if (schema.properties || schema.additionalProperties || schema.patternProperties) return ['object'];
  if (schema.items || schema.prefixItems) return ['array'];
  if (isBinary) return ['string'];
  if (listed.length === 0) return undefined;
  return listed.map((value) => {
    if (value === null) return 'null';
    return Array.isArray(value) ? 'array' : Number.isInteger(value) ? 'integer' : typeof value;
  });
}

function ownObject(schema: JsonObject): ObjectShape {
  const properties = new Map(entriesOf(schema.properties));
  // Draft 3 put `required: true` on the property, and some generators still do.
  const flagged = [...properties].filter(([, property]) => isJsonObject(property) && isTrue(property.required));
  return {
    properties,
    required: new Set([
      ...itemsOf(schema.required).flatMap((key) => textOf(key) ?? []),
      ...flagged.map(([key]) => key),
    ]),
    undeclared: [
      schema.additionalProperties,
      schema.unevaluatedProperties,
      ...Object.values(objectOf(schema.patternProperties)),
    ].filter(isJsonObject),
    isOpen: Boolean(
      schema.additionalProperties ||
        schema.patternProperties ||
        schema.unevaluatedProperties ||
        schema['x-kubernetes-preserve-unknown-fields'],
    ),
  };
}
