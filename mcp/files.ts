import { isJsonObject, type JsonObject } from '../core/json.js';
import type { GraphQLResult, ResultPath } from '../core/result.js';
import { sha256 } from '../core/sha256.js';
import type { Attachment } from './tool.js';

const MOST_ATTACHED_MB = 5;
const MOST_ATTACHMENTS = 20;
const ATTACHED = 'It is attached, in the place of its base64.';
const NOT_ATTACHED = `It is too large to show, and a result attaches at most ${MOST_ATTACHMENTS} files and ${MOST_ATTACHED_MB} MB.`;

/** A file that a backend sent, and where its base64 stands in the result. */
export interface ResultFile {
  /** Its entry's place in `responses`. */
  index: number;
  path: ResultPath;
  base64: string;
  /** Where the field's value repeats a file that came beside it, as an MCP tool's structured content does. */
  copies: ResultPath[];
  /** Absent past the bounds. */
  attachment?: Attachment;
}

type WithResponses = Pick<GraphQLResult, 'responses'> & JsonObject;

export function filesIn(result: WithResponses): ResultFile[] {
  const files: ResultFile[] = [];
  let bytesLeft = MOST_ATTACHED_MB * 1024 ** 2;
  for (const [index, { file, body, path: field }] of (result.responses ?? []).entries()) {
    const path = body === undefined ? ['data', ...field] : ['responses', index, 'body'];
    const base64 = file && valueAtPath(result, path);
    if (!file || typeof base64 !== 'string' || base64 === '') continue;
    const fits = file.bytes <= bytesLeft && files.filter(({ attachment }) => attachment).length < MOST_ATTACHMENTS;
    if (fits) bytesLeft -= file.bytes;
    const fieldPath = ['data', ...field];
    const copies = body === undefined ? [] : placesOf(base64, valueAtPath(result, fieldPath), fieldPath);
    files.push({ index, path, base64, copies, attachment: fits ? attachmentOf(file.mimeType, base64) : undefined });
  }
  return files;
}

function placesOf(text: string, value: unknown, path: ResultPath): ResultPath[] {
  if (value === text) return [path];
  if (Array.isArray(value)) return value.flatMap((item, index) => placesOf(text, item, [...path, index]));
  if (!isJsonObject(value)) return [];
  return Object.entries(value).flatMap(([key, member]) => placesOf(text, member, [...path, key]));
}

function attachmentOf(mimeType: string, data: string): Attachment {
  // SVG is a document, which models do not take as an image.
  if (/^image\/(?!svg)/.test(mimeType)) return { type: 'image', mimeType, data };
  if (mimeType.startsWith('audio/')) return { type: 'audio', mimeType, data };
  return { type: 'resource', resource: { uri: `weft://files/${sha256(data).slice(0, 16)}`, mimeType, blob: data } };
}

/** A copy of the result in which these files are null, and their entries say why. A part of base64 is of no use. */
export function withoutBase64<Result extends WithResponses>(result: Result, files: ResultFile[]): Result {
  let copy: unknown = result;
  for (const { index, path, copies, attachment } of files) {
    const file = result.responses?.[index]?.file;
    for (const place of [path, ...copies]) copy = withValueAt(copy, place, null);
    copy = withValueAt(copy, ['responses', index, 'file'], { ...file, note: attachment ? ATTACHED : NOT_ATTACHED });
  }
  return copy as Result;
}

/** Whether a result that was fitted to the budget shows only the start of this file. */
export function isCutIn(fitted: unknown, { path, base64 }: ResultFile): boolean {
  const shown = valueAtPath(fitted, path);
  return typeof shown === 'string' && shown.length < base64.length;
}

function valueAtPath(root: unknown, path: ResultPath): unknown {
  let value = root;
  for (const step of path) value = isJsonObject(value) || Array.isArray(value) ? Reflect.get(value, step) : undefined;
  return value;
}

function withValueAt(holder: unknown, [step, ...rest]: ResultPath, value: unknown): unknown {
  if (step === undefined) return value;
  const inner = withValueAt(valueAtPath(holder, [step]), rest, value);
  return Array.isArray(holder) ? holder.with(Number(step), inner) : { ...(holder as object), [step]: inner };
}
