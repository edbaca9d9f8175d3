// What `.proto` files and server reflection both come to: plain JSON, with full names and no files.

export interface ProtoField {
  name: string;
  jsonName: string;
  number: number;
  /** A scalar's name, or a type's. It is a full name with a leading dot once it is resolved. */
  type: string;
  /** `implicit`: it has no presence, so that its zero is the same as its absence. */
  label: 'implicit' | 'explicit' | 'repeated';
  /** For a map, whose values are of `type`. */
  keyType?: string;
  oneof?: string;
  /** What a proto2 field is declared to mean when it is unset, for its description. */
  declaredDefault?: string;
  comment?: string;
}

export interface ProtoMethod {
  service: string;
  name: string;
  input: string;
  output: string;
  clientStreams: boolean;
  serverStreams: boolean;
  hasNoSideEffects: boolean;
  isIdempotent: boolean;
  comment?: string;
}

export interface Definitions {
  /** By full name, with a leading dot. */
  messages: Record<string, { fields: ProtoField[]; comment?: string }>;
  enums: Record<string, { values: [name: string, number: number, comment?: string][]; comment?: string }>;
  methods: ProtoMethod[];
}

/** The scalars, each at the place of its number in `FieldDescriptorProto.Type`. */
export const SCALARS =
  ',double,float,int64,uint64,int32,fixed64,fixed32,bool,string,,,bytes,uint32,,sfixed32,sfixed64,sint32,sint64'.split(
    ',',
  );

/** Stands for the type of a proto2 group. It is never defined, so what needs it is skipped. */
export const GROUP = '.a group';

export function jsonNameOf(name: string): string {
  return name.replace(/_+(.?)/g, (_, letter: string) => letter.toUpperCase());
}

export function lastNameOf(fullName: string): string {
  return fullName.slice(fullName.lastIndexOf('.') + 1);
}
