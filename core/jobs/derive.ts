import { readFileSync } from 'node:fs';
import { ConfigError } from '../problem.js';
import { sha256 } from '../sha256.js';
import type { DiskCache } from './disk-cache.js';
import { runJob } from './run-job.js';
import { prefersThreads, runInThread } from './threads.js';

// Below this many characters of input, starting a thread costs more than the pause that it would avoid.
const LARGE_INPUT = 100_000;

export interface Job {
  /** A module whose default export is a pure function from JSON to JSON. It is only loaded on a miss. */
  module: URL;
  input: unknown;
}

// The build writes a hash of the code here. Without one (run from source), nothing is kept.
const buildId = readBuildId();

/** Does heavy load-time work once: the output is kept on disk by the input's content, and made off the main thread. */
export async function derive<Output>(job: Job, disk: DiskCache): Promise<Output> {
  const input = JSON.stringify(job.input);
  if (!buildId) return JSON.parse(await runJob(job.module.href, input));
  const key = sha256(buildId, job.module.pathname.split('/').slice(-2).join('/'), input);
  let output = await disk.get('derived', key);
  if (output === undefined) {
    output = await run(job.module.href, input);
    await disk.set('derived', key, output);
  }
  return JSON.parse(output);
}

async function run(module: string, input: string): Promise<string> {
  if (input.length < LARGE_INPUT && !prefersThreads()) return runJob(module, input);
  const outcome = await runInThread({ module, input });
  if ('problems' in outcome) throw new ConfigError(outcome.problems);
  return outcome.output;
}

function readBuildId(): string | undefined {
  try {
    return readFileSync(new URL('../../build-id', import.meta.url), 'utf8');
  } catch {
    return undefined;
  }
}
