import {
  type DescriptorProto,
  type EnumDescriptorProto,
  FeatureSet_FieldPresence,
  type FieldDescriptorProto,
  FieldDescriptorProto_Label,
  FieldDescriptorProto_Type,
  type FileDescriptorProto,
  MethodOptions_IdempotencyLevel,
} from '@bufbuild/protobuf/wkt';
import { type Definitions, GROUP, jsonNameOf, lastNameOf, type ProtoField, SCALARS } from './definitions.js';

// The field numbers in descriptor.proto, which the path of a comment is made of.
const AT = { message: 4, service: 6, field: 2, nested: 3, method: 2, enum: 5, nestedEnum: 4, value: 2 };

/** Adds what a server's reflection says of one file. Servers differ in how strictly they write it, so little is assumed. */
export function readDescriptor(file: FileDescriptorProto, into: Definitions): void {
  const comments = new Map(
    file.sourceCodeInfo?.location.map(({ path, leadingComments, trailingComments }) => [
      path.join(),
      (leadingComments || trailingComments).trim() || undefined,
    ]),
  );
  const scope = file.package ? `.${file.package}` : '';

  function isImplicit(field: FieldDescriptorProto): boolean {
    const presence = field.options?.features?.fieldPresence || file.options?.features?.fieldPresence;
    if (presence) return presence === FeatureSet_FieldPresence.IMPLICIT;
    // Node's reflection calls every file proto3. A default, or `packed` on a single value, gives a proto2 field away.
    const isProto2 = Object.hasOwn(field, 'defaultValue') || Object.hasOwn(field.options ?? {}, 'packed');
    return file.syntax === 'proto3' && !isProto2;
  }

  function fieldOf(field: FieldDescriptorProto, message: DescriptorProto): ProtoField {
    const typeOf = ({ type, typeName }: FieldDescriptorProto): string => typeName || (SCALARS[type] ?? '');
    const entry = message.nestedType.find(
      ({ name, options }) => options?.mapEntry && name === lastNameOf(field.typeName),
    );
    const [key, value] = entry?.field ?? [];
    const oneof = Object.hasOwn(field, 'oneofIndex') ? message.oneofDecl[field.oneofIndex]?.name : undefined;
    const isRepeated = field.label === FieldDescriptorProto_Label.REPEATED && !entry;
    return {
      name: field.name,
      jsonName: field.jsonName || jsonNameOf(field.name),
      number: field.number,
      type: field.type === FieldDescriptorProto_Type.GROUP ? GROUP : typeOf(value ?? field),
      label: isRepeated ? 'repeated' : isImplicit(field) && !oneof ? 'implicit' : 'explicit',
      keyType: key && typeOf(key),
      declaredDefault: field.defaultValue || undefined,
      // An `optional` field is written as a oneof of its own, whose name starts with an underscore.
      oneof: field.proto3Optional || oneof?.startsWith('_') ? undefined : oneof,
    };
  }

  function addEnums(enums: EnumDescriptorProto[], outer: string, path: number[]): void {
    for (const [index, { name, value }] of enums.entries()) {
      const commentAt = (...inner: number[]): string | undefined => comments.get([...path, index, ...inner].join());
      into.enums[`${outer}.${name}`] = {
        values: value.map((each, place) => [each.name, each.number, commentAt(AT.value, place)]),
        comment: commentAt(),
      };
    }
  }

  function addMessage(message: DescriptorProto, outer: string, path: number[]): void {
    if (message.options?.mapEntry) return;
    const name = `${outer}.${message.name}`;
    const fields = message.field.map((field, index) => ({
      ...fieldOf(field, message),
      comment: comments.get([...path, AT.field, index].join()),
    }));
    into.messages[name] = { fields, comment: comments.get(path.join()) };
    addEnums(message.enumType, name, [...path, AT.nestedEnum]);
    for (const [index, inner] of message.nestedType.entries()) addMessage(inner, name, [...path, AT.nested, index]);
  }

  addEnums(file.enumType, scope, [AT.enum]);
  for (const [index, message] of file.messageType.entries()) addMessage(message, scope, [AT.message, index]);
  for (const [index, service] of file.service.entries()) {
    for (const [place, method] of service.method.entries()) {
      const level = method.options?.idempotencyLevel;
      into.methods.push({
        service: `${scope}.${service.name}`.slice(1),
        name: method.name,
        input: method.inputType,
        output: method.outputType,
        clientStreams: method.clientStreaming,
        serverStreams: method.serverStreaming,
        hasNoSideEffects: level === MethodOptions_IdempotencyLevel.NO_SIDE_EFFECTS,
        isIdempotent: level === MethodOptions_IdempotencyLevel.IDEMPOTENT,
        comment: comments.get([AT.service, index, AT.method, place].join()),
      });
    }
  }
}
