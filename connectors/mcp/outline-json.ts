import { isJsonObject, type JsonObject } from '../../core/json.js';
import { tryParse } from '../withhold.js';

const LONGEST_OUTLINE = 1000;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const OPEN_LIST = 0x5b;
const CLOSE_LIST = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;

export interface Outliner {
  add(bytes: Buffer): void;
  /** Empty when the text was no JSON object. */
  finish(): JsonObject;
}

/** Reads a JSON object of any size, and keeps only its top level: `{"result":{…},"id":7}` gives `{ result: {}, id: 7 }`. */
export function createOutliner(): Outliner {
  const kept: number[] = [];
  let depth = 0;
  let isInString = false;
  let isEscaped = false;

  function read(byte: number): void {
    const depthBefore = depth;
    if (isEscaped) isEscaped = false;
    else if (byte === QUOTE) isInString = !isInString;
    else if (isInString) isEscaped = byte === BACKSLASH;
    else if (byte === OPEN_OBJECT || byte === OPEN_LIST) depth++;
    else if (byte === CLOSE_OBJECT || byte === CLOSE_LIST) depth--;
    const isAtTop = depth <= 1 || depthBefore <= 1;
    if (isAtTop && kept.length < LONGEST_OUTLINE) kept.push(byte);
  }

  return {
    add(bytes) {
      for (let index = 0; index < bytes.length; index++) read(bytes[index] as number);
    },
    finish() {
      const outline = tryParse(Buffer.from(kept).toString());
      return isJsonObject(outline) ? outline : {};
    },
  };
}

export function outlineOf(text: string): JsonObject {
  const outliner = createOutliner();
  outliner.add(Buffer.from(text));
  return outliner.finish();
}
