import { type JobInput, unpackInput } from './job-input.js';

/** The result is JSON, in UTF-8. */
export async function runJob(module: string, input: JobInput): Promise<Buffer> {
  const { default: run } = await import(module);
  return Buffer.from(JSON.stringify(await run(unpackInput(input))));
}
