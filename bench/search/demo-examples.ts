import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { pino } from 'pino';
import { parse } from 'yaml';
import { interpolate } from '../../config/interpolate.js';
import { createWeft, type WeftConfig } from '../../index.js';
import { startShop } from '../../services/start-shop.js';
import { TASKS } from '../tokens/tasks.js';

export interface DemoExample {
  question: string;
  example: string;
  /** Run as given, it returned all that the task's own operation does. */
  isEnough: boolean;
}

/** Searches for each of the demo's tasks, and runs the example. */
export async function runDemoExamples(): Promise<DemoExample[]> {
  const shop = await startShop();
  const demo = interpolate(parse(readFileSync(shop.config, 'utf8')), shop.env).value as WeftConfig;
  const weft = await createWeft(
    { ...demo, operations: './operations', cache: {}, tools: { mutations: 'all', maxResultTokens: 100_000 } },
    { dir: dirname(shop.config), logger: pino({ level: 'silent' }) },
  );
  async function call(tool: string, query: string): Promise<string> {
    const { content } = await weft.call(tool, { query }, { headers: { authorization: 'Bearer demo-u1' } });
    return content[0]?.text ?? '';
  }
  try {
    const examples: DemoExample[] = [];
    for (const { question, operation } of TASKS) {
      const [, example = ''] = (await call('search', question)).split('# Example\n');
      // Each order that is placed has a new id, so a write is judged by what it stored.
      const reference = operation.replace('{ id status }', '{ buyerId productId quantity status }');
      const needed = JSON.parse(await call('execute', reference)).data;
      const returned = JSON.parse(await call('execute', example)).data;
      examples.push({ question, example, isEnough: holds(returned, needed) });
    }
    return examples;
  } finally {
    await weft.close();
    await shop.close();
  }
}

/** Whether `returned` has all of `needed`, and no other rows. */
function holds(returned: unknown, needed: unknown): boolean {
  if (typeof needed !== 'object' || needed === null) return returned === needed;
  if (typeof returned !== 'object' || returned === null) return false;
  if (Array.isArray(needed) && (returned as unknown[]).length !== needed.length) return false;
  return Object.entries(needed).every(([key, value]) => holds((returned as Record<string, unknown>)[key], value));
}
