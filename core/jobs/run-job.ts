/** `input` and the result are JSON. */
export async function runJob(module: string, input: string): Promise<string> {
  const { default: run } = await import(module);
  return JSON.stringify(await run(JSON.parse(input)));
}
