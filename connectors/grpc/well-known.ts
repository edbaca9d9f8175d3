import type { DescFile } from '@bufbuild/protobuf';
import {
  file_google_protobuf_any,
  file_google_protobuf_duration,
  file_google_protobuf_empty,
  file_google_protobuf_field_mask,
  file_google_protobuf_struct,
  file_google_protobuf_timestamp,
  file_google_protobuf_wrappers,
} from '@bufbuild/protobuf/wkt';
import type { JsonObject } from '../../core/json.js';
import { HOLDS_ANY_TYPE, PROTO_FLOAT } from '../api/model.js';

export const WELL_KNOWN_FILES: DescFile[] = [
  file_google_protobuf_any,
  file_google_protobuf_duration,
  file_google_protobuf_empty,
  file_google_protobuf_field_mask,
  file_google_protobuf_struct,
  file_google_protobuf_timestamp,
  file_google_protobuf_wrappers,
];

const LONG = { type: 'integer', format: 'int64' };

export function scalarSchema(scalar: string): JsonObject {
  if (scalar === 'bytes') return { type: 'string', format: 'byte' };
  if (scalar === 'string') return { type: 'string' };
  if (scalar === 'bool') return { type: 'boolean' };
  if (scalar === 'double' || scalar === 'float') return { type: 'number', format: PROTO_FLOAT.format };
  return scalar.endsWith('64') ? LONG : { type: 'integer' };
}

const SCHEMAS: Record<string, JsonObject> = {
  Any: { type: 'object', description: 'A message with its "@type".', [HOLDS_ANY_TYPE]: true },
  Duration: { type: 'string', description: 'Seconds, as in "1.5s".' },
  Empty: { type: 'object' },
  FieldMask: { type: 'string', description: 'Field names with commas, as in "name,address.city".' },
  Struct: { type: 'object' },
  Value: {},
  ListValue: { type: 'array', items: {} },
  NullValue: {},
  Timestamp: { type: 'string', format: 'date-time' },
  ...Object.fromEntries(
    ['Double', 'Float', 'Int64', 'UInt64', 'Int32', 'UInt32', 'Bool', 'String', 'Bytes'].map((name) => [
      `${name}Value`,
      scalarSchema(name.toLowerCase()),
    ]),
  ),
};

/** By full name: the types that proto3's JSON mapping writes in a way of their own. */
export const WELL_KNOWN = new Map(
  Object.entries(SCHEMAS).map(([name, schema]) => [`.google.protobuf.${name}`, schema]),
);
