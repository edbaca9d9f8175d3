import { parentPort } from 'node:worker_threads';
import { ConfigError } from '../problem.js';
import { runJob } from './run-job.js';
import type { JobMessage } from './threads.js';

let texts: string[] = [];

async function work(module: string, json: string): Promise<void> {
  const input = { json, texts };
  texts = [];
  try {
    // A copy that has its memory to itself can be handed over, and costs the main thread nothing.
    const output = new Uint8Array(await runJob(module, input)).buffer;
    parentPort?.postMessage({ output }, [output]);
  } catch (error) {
    if (error instanceof ConfigError) return parentPort?.postMessage({ problems: error.problems });
    // As an uncaught exception it ends the thread and reaches its owner, whatever `--unhandled-rejections` says.
    setImmediate(() => {
      throw error;
    });
  }
}

parentPort?.on('message', (message: JobMessage) => {
  if ('imports' in message) void Promise.allSettled(message.imports.map((module) => import(module)));
  else if ('module' in message) void work(message.module, message.json);
  else texts[message.index] = (texts[message.index] ?? '') + message.slice;
});
