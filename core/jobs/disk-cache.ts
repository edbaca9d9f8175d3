import { createHash, randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, rename, rm, stat, utimes, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { sha256, sha256InTurns, slicesOf } from '../sha256.js';
import { takeTurn } from '../take-turn.js';

const BYTES_IN_A_TURN = 4 * 1024 ** 2;
const MOST_ENTRIES = 400;
const CHECKSUM_LENGTH = 64;

/** What outlives the process. A damaged or unwritable folder only ever looks like a miss. */
export interface DiskCache {
  /** What backends served. It is never evicted. */
  get(section: 'fetched', key: string): Promise<string | undefined>;
  set(section: 'fetched', key: string, text: string): Promise<void>;
  /** What a job made, and could make again. */
  getOutput(key: string): Promise<Buffer | undefined>;
  setOutput(key: string, output: Buffer): Promise<void>;
  /** The outputs of jobs by their keys: of this load, and of the one before it. */
  memory?: { present: Map<string, unknown>; earlier?: ReadonlyMap<string, unknown> };
}

export function defaultCacheDir(): string {
  return process.env.WEFT_CACHE_DIR || join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'weft');
}

/** Whether no job has ever been kept there. */
export function isFirstStart(dir: string): boolean {
  return !existsSync(join(dir, 'v1', 'derived'));
}

export function createDiskCache(dir: string): DiskCache {
  const fileOf = (section: string, key: string): string => join(dir, 'v1', section, sha256(key));

  async function write(file: string, parts: (string | Uint8Array)[]): Promise<void> {
    const draft = join(dirname(file), `${randomUUID()}.tmp`);
    try {
      await mkdir(dirname(file), { recursive: true, mode: 0o700 });
      await writeFile(draft, parts, { mode: 0o600 });
      await rename(draft, file);
    } catch {
      await rm(draft, { force: true }).catch(() => {});
    }
  }

  return {
    async get(section, key) {
      const stored = await readFile(fileOf(section, key), 'utf8').catch(() => '');
      const text = stored.slice(CHECKSUM_LENGTH);
      return stored.slice(0, CHECKSUM_LENGTH) === (await sha256InTurns(text)) ? text : undefined;
    },
    set: async (section, key, text) => write(fileOf(section, key), [await sha256InTurns(text), ...slicesOf(text)]),
    async getOutput(key) {
      const file = fileOf('derived', key);
      const stored = await readFile(file).catch(() => Buffer.alloc(0));
      const output = stored.subarray(CHECKSUM_LENGTH);
      if (stored.toString('latin1', 0, CHECKSUM_LENGTH) !== (await checksumOf(output))) return undefined;
      await utimes(file, new Date(), new Date()).catch(() => {});
      return output;
    },
    async setOutput(key, output) {
      const file = fileOf('derived', key);
      await write(file, [await checksumOf(output), output]);
      await evictLeastUsed(dirname(file)).catch(() => {});
    },
  };
}

async function checksumOf(bytes: Buffer): Promise<string> {
  const hash = createHash('sha256');
  for (let start = 0; start < bytes.length; start += BYTES_IN_A_TURN) {
    if (start > 0) await takeTurn();
    hash.update(bytes.subarray(start, start + BYTES_IN_A_TURN));
  }
  return hash.digest('hex');
}

async function evictLeastUsed(folder: string): Promise<void> {
  const files = (await readdir(folder)).map((name) => join(folder, name));
  if (files.length <= MOST_ENTRIES) return;
  const dated = await Promise.all(files.map(async (file) => ({ file, used: (await stat(file)).mtimeMs })));
  dated.sort((a, b) => b.used - a.used);
  await Promise.all(dated.slice(MOST_ENTRIES * 0.75).map(({ file }) => rm(file, { force: true })));
}
