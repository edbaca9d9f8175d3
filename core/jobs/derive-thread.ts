import { parentPort } from 'node:worker_threads';
import { ConfigError } from '../problem.js';
import { runJob } from './run-job.js';
import type { JobMessage, JobOutcome } from './threads.js';

async function outcomeOf({ module, input }: JobMessage): Promise<JobOutcome> {
  try {
    return { output: await runJob(module, input) };
  } catch (error) {
    if (error instanceof ConfigError) return { problems: error.problems };
    throw error;
  }
}

parentPort?.on('message', (message: JobMessage) => {
  outcomeOf(message).then(
    (outcome) => parentPort?.postMessage(outcome),
    // As an uncaught exception it ends the thread and reaches its owner, whatever `--unhandled-rejections` says.
    (error: unknown) =>
      setImmediate(() => {
        throw error;
      }),
  );
});
