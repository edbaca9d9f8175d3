// What a REST API is at call time: plain JSON, derived once from a document or from samples.
import type { Facts } from '../../core/facts.js';
import type { SkippedOperation } from '../source.js';

/** A type's name, or a list of a type. */
export type TypeRef = string | [TypeRef];

export interface ApiField {
  name: string;
  /** The property as the backend spells it. Absent on the field that holds all undeclared properties. */
  key?: string;
  type: TypeRef;
  /** For a field of type `JSON`: the types that the document puts inside it. */
  holds?: string[];
  parses?: Container[];
  /** For a required property that the caller may leave out: its default, which is then sent. */
  fallback?: unknown;
}

/** What a `JSON` input that cannot be a string takes. JSON text that spells such a value is sent as that value. */
export type Container = 'object' | 'array';

export interface ObjectType {
  name: string;
  fields: ApiField[];
}

export interface UnionType {
  name: string;
  /** The property whose value tells the members apart, if there is one. */
  tag?: string;
  members: { name: string; tags: string[] }[];
  /** The member for a value that is none of the others. */
  other: string;
}

export type NamedType = ObjectType | UnionType;

export type Style = 'simple' | 'label' | 'matrix' | 'form' | 'spaceDelimited' | 'pipeDelimited' | 'tabDelimited';

/** How a value is written as text. */
export interface Serialization {
  /** `json` is a parameter with a JSON `content`. */
  style: Style | 'deepObject' | 'json';
  explode: boolean;
  allowReserved?: boolean;
}

export interface RequestParameter extends Serialization {
  /** The argument. */
  name: string;
  key: string;
  in: 'path' | 'query' | 'header' | 'cookie';
  type: TypeRef;
  parses?: Container[];
  /** For a path argument whose slashes stay: the segments that it must have, such as `['shelves', '*', '**']`. */
  segments?: string[];
  /** It is an OData string, whose quotes the path leaves to the value. */
  needsQuotes?: boolean;
}

/** One property of a form or multipart body. */
export interface FormPart {
  key: string;
  serialization?: Serialization;
  mediaType?: string;
  isFile?: boolean;
}

export interface Body {
  format: 'json' | 'form' | 'multipart' | 'text' | 'binary';
  mediaType: string;
  type: TypeRef;
  nullable?: boolean;
  parts?: FormPart[];
  /** The JSON type that a multipart body goes as when it holds no file, if the operation also takes one. */
  withoutFiles?: string;
  /** The type that a list of JSON Patch steps goes as, if the operation takes that beside `mediaType`. */
  forSteps?: string;
  parses?: Container[];
}

export interface AnswerSpec {
  /** `any` leaves it to the answer's own content type. */
  format: 'json' | 'text' | 'binary' | 'any';
  accept: string;
  type: TypeRef;
  /** For an answer of type `JSON`: the types that the document puts inside it. */
  holds?: string[];
  /** The headers that stand in for a body, when none is documented. */
  headers?: string[];
  /** The headers that the document lists on a success, in lower case. */
  documentedHeaders?: string[];
  /** The media types that a success is documented to have, besides JSON. */
  otherTypes?: string[];
  /** The properties of each object that the document gives for a failure. */
  errorShapes?: string[][];
}

export interface Endpoint {
  root: 'Query' | 'Mutation';
  name: string;
  method: string;
  /** As the document spells it. */
  path: string;
  /** Its own server, when that is not the document's. */
  server?: string;
  parameters: RequestParameter[];
  body?: Body;
  answer: AnswerSpec;
}

export interface ApiModel {
  sdl: string;
  facts: Record<string, Facts>;
  /** The document's first server. It may be relative. */
  server?: string;
  operations: Endpoint[];
  types: NamedType[];
  skipped: SkippedOperation[];
  warnings: string[];
}

export type Types = ReadonlyMap<string, NamedType>;

/** The keyword of a schema whose value may be of any of the source's types. */
export const HOLDS_ANY_TYPE = 'x-weft-holds-any-type';

/** The format of a number that may also be "NaN", "Infinity" or "-Infinity", and its scalar as an input: `Float` takes none. */
export const PROTO_FLOAT = { format: 'x-weft-proto-float', scalar: 'ProtoFloat' };

/** The argument that holds a request's body. */
export const BODY_ARGUMENT = 'input';
