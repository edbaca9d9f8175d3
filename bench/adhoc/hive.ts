import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Pool } from 'undici';
import { type Child, startListening } from '../support/child.js';
import { IN_FLIGHT } from '../support/load.js';
import type { Request } from './cases.js';

const FOLDER = fileURLToPath(new URL('../../../bench/hive', import.meta.url));
const INSTALL = ['install', '--no-package-lock', '--ignore-scripts', '--engine-strict=false', '--loglevel=error'];

/** Serves what weft's `files` describe. Hive Gateway is installed into its own folder, the first time. `ask` rejects on any error. */
export async function startHive(files: string): Promise<Child & { ask(request: Request): Promise<string> }> {
  if (!existsSync(join(FOLDER, 'node_modules/@omnigraph/openapi'))) {
    execFileSync('npm', [...INSTALL, '--prefix', FOLDER], { stdio: ['ignore', 'ignore', 'inherit'] });
  }
  const hive = await startListening(join(FOLDER, 'server.js'), files);
  const pool = new Pool(hive.url, { connections: IN_FLIGHT });
  const headers = { 'content-type': 'application/json' };
  return {
    ...hive,
    async ask(request) {
      const { body } = await pool.request({ path: '/graphql', method: 'POST', headers, body: JSON.stringify(request) });
      const text = await body.text();
      if (text.includes('"errors"')) throw new Error(text.slice(0, 500));
      return text;
    },
  };
}
