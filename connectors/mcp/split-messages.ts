import type { JsonObject } from '../../core/json.js';
import { createOutliner, type Outliner } from './outline-json.js';

const LINE_FEED = 0x0a;
const MOST_PASSED_OVER = 1024 ** 3;

export interface MessageReader {
  maxBytes(): number;
  onLine(line: string): void;
  /** For a line past `maxBytes`, which is never held. Its top level shows whose answer it was. */
  onOversized(outline: JsonObject): void;
  /** A line has gone on for a gigabyte more, so nothing can be expected after it. */
  onEndless(): void;
}

/** Splits a program's output, which has one message a line. */
export function splitMessages({ maxBytes, onLine, onOversized, onEndless }: MessageReader): (chunk: Buffer) => void {
  let parts: Buffer[] = [];
  let size = 0;
  let outliner: Outliner | undefined;

  function add(part: Buffer): void {
    size += part.length;
    parts.push(part);
    if (size > maxBytes()) outliner ??= createOutliner();
    if (!outliner) return;
    for (const each of parts) outliner.add(each);
    parts = [];
  }

  function endLine(): void {
    if (outliner) onOversized(outliner.finish());
    else onLine(Buffer.concat(parts).toString().trimEnd());
    parts = [];
    size = 0;
    outliner = undefined;
  }

  return (chunk) => {
    let start = 0;
    for (let end = chunk.indexOf(LINE_FEED); end !== -1; end = chunk.indexOf(LINE_FEED, start)) {
      add(chunk.subarray(start, end));
      endLine();
      start = end + 1;
    }
    add(chunk.subarray(start));
    if (size > maxBytes() + MOST_PASSED_OVER) onEndless();
  };
}
