import type { JsonObject } from '../../core/json.js';
import { PROTO_FLOAT } from '../api/model.js';
import { componentRef, type Procedure, type Procedures } from '../procedures/procedure.js';
import { type Definitions, lastNameOf, type ProtoField, type ProtoMethod, SCALARS } from './definitions.js';
import { scalarSchema, WELL_KNOWN } from './well-known.js';

// "Getaway" and "Listen" are other words, and "GetOrCreate" writes.
const READS = /^(Get|List|BatchGet|Search)(?![a-z]|Or[A-Z]|And[A-Z])/;

export const pathOf = ({ service, name }: ProtoMethod): string => `/${service}/${name}`;

/** For resolved definitions. The schemas describe proto3's JSON mapping. */
export function methodsToProcedures({ messages, enums, methods }: Definitions): Procedures {
  const schemas: JsonObject = Object.create(null);
  const names = new Map<string, string>();

  /** Its own name, after those of the messages around it; and where that is taken, after its package's too. */
  function nameFor(type: string): string {
    const parts = type.split('.').slice(1);
    const outermost = parts.findIndex((_, index) => Object.hasOwn(messages, `.${parts.slice(0, index + 1).join('.')}`));
    let name = parts.slice(outermost).join('_');
    if (name in schemas || name === PROTO_FLOAT.scalar) name = parts.join('_');
    while (name in schemas || name === PROTO_FLOAT.scalar) name += '_';
    schemas[name] = {};
    names.set(type, name);
    return name;
  }

  function schemaOf(type: string): JsonObject {
    if (SCALARS.includes(type)) return scalarSchema(type);
    const enumeration = enums[type];
    if (enumeration) return enumSchema(enumeration);
    return WELL_KNOWN.get(type) ?? componentRef(names.get(type) ?? nameFor(type));
  }

  function propertyOf(
    { type, label, keyType, oneof, declaredDefault, comment }: ProtoField,
    siblings: ProtoField[],
  ): JsonObject {
    const one = schemaOf(type);
    const choices = siblings
      .filter((other) => oneof !== undefined && other.oneof === oneof)
      .map(({ jsonName }) => jsonName);
    const notes = [
      comment,
      declaredDefault && `Unset means ${declaredDefault}.`,
      one.description,
      choices.length > 1 && `Only one of ${choices.join(', ')}.`,
    ];
    const description = notes.filter(Boolean).join(' ') || undefined;
    if (keyType) return { type: 'object', additionalProperties: one, description };
    return label === 'repeated' ? { type: 'array', items: one, description } : { ...one, description };
  }

  const all = methods.map((method): Procedure => {
    const isShared = methods.some((other) => other !== method && other.name === method.name);
    const takesNothing = method.input === '.google.protobuf.Empty' || messages[method.input]?.fields.length === 0;
    const output = schemaOf(method.output);
    return {
      id: pathOf(method),
      name: isShared ? `${lastNameOf(method.service)}_${method.name}` : method.name,
      description: method.comment,
      parameters: takesNothing ? [] : [{ key: 'input', schema: schemaOf(method.input), required: false }],
      output: method.serverStreams ? { type: 'array', items: output } : output,
      isRead: method.hasNoSideEffects || READS.test(method.name),
      isIdempotent: method.isIdempotent,
    };
  });
  // Filling one type may name further ones, which the loop then reaches too.
  for (const [type, name] of names) {
    const { fields = [], comment } = messages[type] ?? {};
    const properties = Object.fromEntries(fields.map((field) => [field.jsonName, propertyOf(field, fields)]));
    schemas[name] = { type: 'object', description: comment, properties };
  }
  return { all, schemas };
}

/** An enum is a string in the graph, so what is said of its values is said where it is used. */
function enumSchema({ values, comment }: Definitions['enums'][string]): JsonObject {
  const meanings = values.flatMap(([name, , meaning]) => (meaning ? `${name}: ${meaning.replace(/\s+/g, ' ')}` : []));
  const description = [comment, ...meanings].filter(Boolean).join('\n') || undefined;
  return { type: 'string', enum: values.map(([name]) => name), description };
}
