import { pino } from 'pino';
import { createWeft } from '../../index.js';

/** Loads all documents as the sources of one graph, and counts its root fields. No backend is called. */
export async function composeTogether(files: string[]): Promise<{ fields: number; ms: number }> {
  const sources = Object.fromEntries(
    files.map((openapi, index) => [`api${index}`, { openapi, url: 'http://127.0.0.1:9' }]),
  );
  const start = performance.now();
  const weft = await createWeft({ sources, tools: { mutations: 'all' } }, { logger: pino({ level: 'silent' }) });
  const ms = Math.round(performance.now() - start);
  const roots = [weft.schema.getQueryType(), weft.schema.getMutationType()];
  const fields = roots.flatMap((root) => Object.keys(root?.getFields() ?? {})).length;
  await weft.close();
  return { fields, ms };
}
