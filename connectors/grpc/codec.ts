import { create, createFileRegistry, type DescMessage, fromBinary, fromJsonString, toBinary } from '@bufbuild/protobuf';
import {
  type DescriptorProto,
  DescriptorProtoSchema,
  Edition,
  EnumDescriptorProtoSchema,
  FeatureSet_FieldPresence,
  type FieldDescriptorProto,
  FieldDescriptorProto_Label,
  FieldDescriptorProto_Type,
  FieldDescriptorProtoSchema,
  FileDescriptorProtoSchema,
  OneofDescriptorProtoSchema,
} from '@bufbuild/protobuf/wkt';
import { type Definitions, lastNameOf, type ProtoField, SCALARS } from './definitions.js';
import { spellRequest } from './spell-request.js';
import { messageToJson } from './to-json.js';
import { WELL_KNOWN_FILES } from './well-known.js';

/** Between the wire and proto3's JSON mapping. Both throw for a value that does not fit its type. */
export interface Codec {
  encode(type: string, value: unknown): Buffer;
  decode(type: string, bytes: Uint8Array, withholdsBytes?: boolean): unknown;
}

/**
 * For resolved definitions. They become one file, in which each part of a package is an empty message: that gives every
 * type its full name, whatever files it came from and in whatever order.
 */
export function createCodec({ messages, enums }: Definitions): Codec {
  const top = create(DescriptorProtoSchema);
  const containers = new Map([['', top]]);
  const parentOf = (name: string): DescriptorProto => containerFor(name.slice(0, name.lastIndexOf('.')));

  function containerFor(name: string): DescriptorProto {
    const known = containers.get(name);
    if (known) return known;
    const message = create(DescriptorProtoSchema, { name: lastNameOf(name) });
    containers.set(name, message);
    parentOf(name).nestedType.push(message);
    return message;
  }

  function describe({ name, jsonName, number, type, label }: ProtoField): FieldDescriptorProto {
    const isScalar = SCALARS.includes(type);
    const isEnum = Object.hasOwn(enums, type) || type === '.google.protobuf.NullValue';
    const kind = isEnum ? FieldDescriptorProto_Type.ENUM : FieldDescriptorProto_Type.MESSAGE;
    const isImplicit = label === 'implicit' && (isScalar || isEnum);
    return create(FieldDescriptorProtoSchema, {
      name,
      jsonName,
      number,
      label: label === 'repeated' ? FieldDescriptorProto_Label.REPEATED : FieldDescriptorProto_Label.OPTIONAL,
      ...(isScalar ? { type: SCALARS.indexOf(type) } : { type: kind, typeName: type }),
      ...(isImplicit && { options: { features: { fieldPresence: FeatureSet_FieldPresence.IMPLICIT } } }),
    });
  }

  function addField(field: ProtoField, owner: string): void {
    const message = containerFor(owner);
    if (field.keyType) {
      const entry = `${owner}.Entry${field.number}_`;
      const member = (name: string, number: number, type: string): FieldDescriptorProto =>
        describe({ name, jsonName: name, number, type, label: 'explicit' });
      const members = [member('key', 1, field.keyType), member('value', 2, field.type)];
      message.nestedType.push(
        create(DescriptorProtoSchema, { name: lastNameOf(entry), field: members, options: { mapEntry: true } }),
      );
      message.field.push(describe({ ...field, type: entry, label: 'repeated' }));
      return;
    }
    const described = describe(field);
    message.field.push(described);
    if (field.oneof === undefined) return;
    if (!message.oneofDecl.some(({ name }) => name === field.oneof))
      message.oneofDecl.push(create(OneofDescriptorProtoSchema, { name: field.oneof }));
    described.oneofIndex = message.oneofDecl.findIndex(({ name }) => name === field.oneof);
  }

  for (const [name, { values }] of Object.entries(enums)) {
    const value = values.map(([each, number]) => ({ name: each, number }));
    parentOf(name).enumType.push(create(EnumDescriptorProtoSchema, { name: lastNameOf(name), value }));
  }
  for (const [name, { fields }] of Object.entries(messages)) {
    containerFor(name);
    for (const field of fields) addField(field, name);
  }
  const file = create(FileDescriptorProtoSchema, {
    name: 'all.proto',
    syntax: 'editions',
    edition: Edition.EDITION_2023,
    dependency: WELL_KNOWN_FILES.map(({ proto }) => proto.name),
    messageType: top.nestedType,
    enumType: top.enumType,
  });
  const registry = createFileRegistry(file, (name) => WELL_KNOWN_FILES.find(({ proto }) => proto.name === name));
  const schemaOf = (type: string): DescMessage => registry.getMessage(type.slice(1)) as DescMessage;

  return {
    encode(type, value) {
      const schema = schemaOf(type);
      const message = fromJsonString(schema, spellRequest(schema, value, registry), { registry });
      return Buffer.from(toBinary(schema, message));
    },
    decode: (type, bytes, withholdsBytes = true) =>
      messageToJson(schemaOf(type), fromBinary(schemaOf(type), bytes), { registry, withholdsBytes }),
  };
}
