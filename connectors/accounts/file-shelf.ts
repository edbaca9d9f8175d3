import { readdir, readFile, rm } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { lockFile, writePrivately } from '../../core/private-files.js';
import type { Shelf } from '../../core/records.js';

/** For what cannot be made again, and so has no place in the cache. */
export function dataDir(): string {
  return process.env.WEFT_DATA_DIR || join(process.env.XDG_DATA_HOME || join(homedir(), '.local', 'share'), 'weft');
}

export function ifMissing<Value>(value: Value): (error: NodeJS.ErrnoException) => Value {
  return (error) => {
    if (error.code !== 'ENOENT') throw error;
    return value;
  };
}

/** One file for each value, which only its owner can read. */
export function createFileShelf(folder: string): Shelf {
  return {
    get: (name) => readFile(join(folder, name), 'utf8').catch(ifMissing(undefined)),
    set: (name, value) => writePrivately(join(folder, name), value),
    remove: (name) => rm(join(folder, name), { force: true }),
    async names() {
      const files = await readdir(folder).catch(ifMissing<string[]>([]));
      return files.filter((file) => !file.includes('.'));
    },
    lock: (name, ms) => lockFile(join(folder, `${name}.lock`), ms),
  };
}
