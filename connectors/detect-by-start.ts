import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { isHttpUrl } from '../config/values.js';
import type { DetectedSource } from './kind.js';
import { SOURCE_KINDS } from './kinds.js';

const START_BYTES = 4096;

/** What a file is, where its first lines say so. It spares a host on stdio the wait for all the detectors. */
export async function detectByStart(target: string, url: string | undefined): Promise<DetectedSource | undefined> {
  if (isHttpUrl(target)) return undefined;
  const start = await buffer(createReadStream(target, { end: START_BYTES })).then(String, () => '');
  return SOURCE_KINDS.map((kind) => kind.inStart?.(start, target, url)).find(Boolean);
}
