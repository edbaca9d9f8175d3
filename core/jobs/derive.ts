import { readFileSync } from 'node:fs';
import { LARGE_JSON, parseJsonInTurns } from '../json-in-turns.js';
import { UNMETERED } from '../memory.js';
import { ConfigError } from '../problem.js';
import { sha256InTurns } from '../sha256.js';
import { takeTurn } from '../take-turn.js';
import type { DiskCache } from './disk-cache.js';
import { type JobInput, packInput, sizeOf } from './job-input.js';
import { runJob } from './run-job.js';
import { isServingCalls, prefersThreads, runInThread } from './threads.js';

// Below this many characters of input, starting a thread costs more than the pause that it would avoid.
const LARGE_INPUT = 100_000;

export interface Job {
  /** A module whose default export is a pure function from JSON to JSON. It is only loaded on a miss. */
  module: URL;
  input: unknown;
}

// The build writes a hash of the code here. Without one (run from source), nothing is kept.
const buildId = readBuildId();

/**
 * Does heavy load-time work once: the output is kept on disk by the input's content, and made off the main thread.
 * A reload may be given the same object again, so it must not be changed.
 */
export async function derive<Output>(job: Job, disk: DiskCache): Promise<Output> {
  await takeTurn();
  const input = packInput(job.input);
  const name = job.module.pathname.split('/').slice(-2).join('/');
  const key = await sha256InTurns(buildId ?? '', name, input.json, ...input.texts);
  const output =
    disk.memory?.earlier?.get(key) ?? (await parseOutput(await outputFor(key, job.module.href, input, disk)));
  disk.memory?.present.set(key, output);
  return output as Output;
}

async function outputFor(key: string, module: string, input: JobInput, disk: DiskCache): Promise<Buffer> {
  if (!buildId) return runJob(module, input);
  const kept = await disk.getOutput(key);
  if (kept) return kept;
  const output = await run(module, input);
  await disk.setOutput(key, output);
  return output;
}

async function parseOutput(output: Buffer): Promise<unknown> {
  if (output.length < LARGE_JSON || !isServingCalls()) return JSON.parse(output.toString());
  return parseJsonInTurns(output, { memory: UNMETERED, maxNesting: Number.POSITIVE_INFINITY }, 'A schema');
}

async function run(module: string, input: JobInput): Promise<Buffer> {
  if (sizeOf(input) < LARGE_INPUT && !prefersThreads()) return runJob(module, input);
  const outcome = await runInThread(module, input);
  if ('problems' in outcome) throw new ConfigError(outcome.problems);
  return Buffer.from(outcome.output);
}

function readBuildId(): string | undefined {
  try {
    return readFileSync(new URL('../../build-id', import.meta.url), 'utf8');
  } catch {
    return undefined;
  }
}
