import { parseEnv } from 'node:util';
import type { SourceLoader } from '../source.js';
import type { Program } from './keys.js';

/** A program as it is started: in an absolute folder, with the variables of its `envFile` under its own. */
export async function readProgram({ envFile, ...program }: Program, loader: SourceLoader): Promise<Program> {
  const text = envFile === undefined ? '' : await loader.read(loader.resolve(envFile));
  const fromFile = parseEnv(text) as Program['env'];
  return { ...program, env: { ...fromFile, ...program.env }, cwd: loader.resolve(program.cwd) };
}
