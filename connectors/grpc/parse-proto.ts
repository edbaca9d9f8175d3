import protobuf from 'protobufjs';
import { type Definitions, GROUP, jsonNameOf, type ProtoField } from './definitions.js';
import { simplifyProto } from './simplify-proto.js';

/** Adds one file's definitions, and gives the names of its imports. Throws for a text that is no `.proto` file. */
export function parseProto(text: string, into: Definitions, { withServices = true } = {}): string[] {
  const {
    root,
    imports = [],
    weakImports = [],
  } = protobuf.parse(simplifyProto(text), { keepCase: true, alternateCommentMode: true });
  const isProto3 = /^\s*syntax\s*=\s*["']proto3["']/m.test(text);
  const isImplicitByDefault = isProto3 || /^\s*option\s+features\.field_presence\s*=\s*IMPLICIT/m.test(text);

  function fieldOf(field: protobuf.Field): ProtoField {
    const { name, id, type, options = {} } = field;
    const isGroup = (field.parent?.get(type) as { group?: boolean } | null)?.group === true;
    const isOptional = options.proto3_optional === true;
    const presence = options['features.field_presence'] ?? options.features?.field_presence;
    const isImplicit = presence ? presence === 'IMPLICIT' : isImplicitByDefault && !isOptional && !field.partOf;
    return {
      name,
      jsonName: options.json_name ?? jsonNameOf(name),
      number: id,
      type: isGroup ? GROUP : type,
      label: field.repeated ? 'repeated' : isImplicit ? 'implicit' : 'explicit',
      keyType: field instanceof protobuf.MapField ? field.keyType : undefined,
      oneof: isOptional ? undefined : field.partOf?.name,
      declaredDefault: spellDefault(options.default),
      comment: field.comment ?? undefined,
    };
  }

  function visit(node: protobuf.ReflectionObject): void {
    const comment = node.comment ?? undefined;
    if (node instanceof protobuf.Enum) {
      into.enums[node.fullName] = {
        values: Object.entries(node.values).map(([name, number]) => [name, number, node.comments[name] ?? undefined]),
        comment,
      };
    }
    if (node instanceof protobuf.Type) {
      const fields = node.fieldsArray.filter(({ declaringField }) => !declaringField);
      into.messages[node.fullName] = { fields: fields.map(fieldOf), comment };
    }
    if (node instanceof protobuf.Service && withServices) {
      for (const method of node.methodsArray) {
        into.methods.push({
          service: node.fullName.slice(1),
          name: method.name,
          input: method.requestType,
          output: method.responseType,
          clientStreams: method.requestStream === true,
          serverStreams: method.responseStream === true,
          hasNoSideEffects: method.options?.idempotency_level === 'NO_SIDE_EFFECTS',
          isIdempotent: method.options?.idempotency_level === 'IDEMPOTENT',
          comment: method.comment ?? undefined,
        });
      }
    }
    if (node instanceof protobuf.Namespace) for (const inner of node.nestedArray) visit(inner);
  }

  visit(root);
  return [...imports, ...weakImports];
}

/** The parser has rounded an integer past 2^53, so that one is not repeated. */
function spellDefault(value: unknown): string | undefined {
  const isRounded = Number.isInteger(value) && !Number.isSafeInteger(value);
  return value === undefined || isRounded ? undefined : String(value);
}
