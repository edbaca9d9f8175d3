import { isUtf8 } from 'node:buffer';
import { readFile, stat } from 'node:fs/promises';
import { ConfigError, messageOf } from '../core/problem.js';
import { createSemaphore } from '../core/semaphore.js';

const LARGE_FILE = 256 * 1024;
// Large files that are read side by side take their memory in the same turn, which holds up calls during a reload.
const oneAtATime = createSemaphore(1);
const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file. Check the path.',
  EISDIR: 'this is a folder. Name a file in it.',
  EACCES: 'permission to read it was denied.',
};

/** Reads a user's file as editors save it: UTF-8 or UTF-16, with or without a byte-order mark, any line ending. */
export async function readText(file: string): Promise<string> {
  function explain(error: NodeJS.ErrnoException): never {
    throw new ConfigError(`${file}: ${REASONS[error.code ?? ''] ?? messageOf(error)}`);
  }
  const { size } = await stat(file).catch(explain);
  if (size <= LARGE_FILE) return decodeText(await readFile(file).catch(explain), file);
  await oneAtATime.acquire();
  try {
    return decodeText(await readFile(file).catch(explain), file);
  } finally {
    oneAtATime.release();
  }
}

export function decodeText(bytes: Buffer, name: string): string {
  const encoding = detectEncoding(bytes);
  // A TextDecoder takes several times as long.
  const text = encoding === 'utf-8' ? bytes.toString() : new TextDecoder(encoding).decode(bytes);
  if (encoding === 'utf-8' && !isUtf8(bytes)) {
    const line = text.slice(0, text.indexOf('\uFFFD')).split(/\r\n?|\n/).length;
    throw new ConfigError(`${name}:${line}: this line is not UTF-8. Save the file as UTF-8.`);
  }
  const unmarked = text.replace(/^\uFEFF+/, '');
  return bytes.includes('\r') ? unmarked.replace(/\r+\n|\r/g, '\n') : unmarked;
}

function detectEncoding([first, second]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'utf-16be';
  return 'utf-8';
}
