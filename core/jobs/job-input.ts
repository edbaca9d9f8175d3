import { isJsonObject } from '../json.js';

const LONG_TEXT = 16 * 1024;
// No key of a config or a document has a NUL in it.
const PLACE = '\0text';

/** A job's input as JSON. Its long texts stand apart, since escaping whole documents would hold up calls. */
export interface JobInput {
  json: string;
  texts: string[];
}

export function packInput(input: unknown): JobInput {
  const texts: string[] = [];
  const json = JSON.stringify(input, (_, value: unknown) =>
    typeof value === 'string' && value.length >= LONG_TEXT ? { [PLACE]: texts.push(value) - 1 } : value,
  );
  return { json, texts };
}

export function unpackInput({ json, texts }: JobInput): unknown {
  return JSON.parse(json, (_, value: unknown) =>
    isJsonObject(value) && PLACE in value ? texts[value[PLACE] as number] : value,
  );
}

/** In characters. */
export function sizeOf({ json, texts }: JobInput): number {
  return texts.reduce((sum, { length }) => sum + length, json.length);
}
