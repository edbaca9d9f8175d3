import { existsSync, readdirSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import { type Document, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, visit } from 'yaml';
import type { z } from 'zod';
import { ConfigError, messageOf, type Problem } from '../core/problem.js';
import { type Complaint, explainIssues } from './explain-issues.js';
import { explainSyntax } from './explain-syntax.js';
import { type Environment, interpolate } from './interpolate.js';
import { readText } from './read-text.js';
import type { Config, Settings } from './schema.js';

/** The config file in the working folder, whatever its case and whichever extension it has. */
export function findConfigFile(): string | undefined {
  return existsSync('weft.yaml') ? 'weft.yaml' : readdirSync('.').find((name) => /^weft\.ya?ml$/i.test(name));
}

/** A path as short as it can be written from the working folder. */
export function displayPath(file: string): string {
  const short = relative('.', file);
  return short.startsWith('..') ? file : short;
}

/** Checks a config that a program built. Its paths are relative to `dir`. */
export function checkConfig(configSchema: z.ZodType<Settings>, input: unknown, dir: string): Config {
  const { data, error } = configSchema.safeParse(input, { reportInput: true });
  if (error) throw new ConfigError(explainIssues(error.issues).map(({ message }) => ({ severity: 'error', message })));
  return { ...data, dir: resolve(dir), locate: (...path) => path.map(String).join('.'), variablesIn: () => [] };
}

/** Reads, interpolates and checks a config file, and reports every fault at once. */
export async function readConfig(configSchema: z.ZodType<Settings>, path: string, env: Environment): Promise<Config> {
  const file = resolve(path);
  const lineCounter = new LineCounter();
  const text = await readText(file);
  const document = parseDocument(text, { lineCounter, merge: true, prettyErrors: false });
  const at = (offset: number): string => `${displayPath(file)}:${lineCounter.linePos(offset).line}`;
  if (document.errors.length > 0) {
    throw new ConfigError(
      document.errors.map((error) => ({
        severity: 'error',
        where: at(error.pos[0]),
        message: explainSyntax(error.message, text, lineCounter.linePos(error.pos[0]).line),
      })),
    );
  }

  const { value, unset, filled } = interpolate(plainValue(document, at(0)), env);
  const { data, error } = configSchema.safeParse(value, { reportInput: true });
  // A value that is wrong only because its variable is unset needs no second complaint.
  const isUnset = ({ path }: Complaint): boolean => unset.some((other) => other.path.join() === path.join());
  const complaints = [...unset, ...explainIssues(error?.issues ?? []).filter((complaint) => !isUnset(complaint))];
  if (!data || complaints.length > 0) {
    const problems = complaints
      .map(({ path, message }) => ({ offset: offsetOf(document, path), message }))
      .sort((a, b) => a.offset - b.offset)
      .map(({ offset, message }): Problem => ({ severity: 'error', where: at(offset), message }));
    throw new ConfigError(problems);
  }
  const variablesIn: Config['variablesIn'] = (...keys) =>
    filled.filter(({ path }) => keys.every((key, index) => key === path[index])).map((variable) => variable.value);
  return { ...data, file, dir: dirname(file), locate: (...keys) => at(offsetOf(document, keys)), variablesIn };
}

function plainValue(document: Document, where: string): unknown {
  // A key such as 007 or a 20-digit id is text: as a number it would be spelled differently.
  visit(document, {
    Scalar(_, node) {
      const isRespelled = typeof node.value === 'number' && /^(0\d+|\d{16,})$/.test(node.source ?? '');
      if (isRespelled) node.value = node.source;
    },
  });
  try {
    const root: unknown = document.toJS() ?? {};
    if (!isMap(document.contents)) return root;
    // A section whose entries are all commented out reads as null, and means the same as no section.
    // An empty `auth` is left to be refused: read as absent, it would let everybody in.
    return Object.fromEntries(
      Object.entries(root as object).filter(([key, value]) => value !== null || key === 'auth'),
    );
  } catch (error) {
    throw new ConfigError([{ severity: 'error', where, message: `This is not valid YAML: ${messageOf(error)}.` }]);
  }
}

/** The offset of the deepest key on the path that the file has. */
function offsetOf(document: Document, path: PropertyKey[]): number {
  let node: unknown = document.contents;
  let offset = 0;
  for (const step of path) {
    const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && String(key.value) === step) : undefined;
    node = isSeq(node) ? node.items[Number(step)] : pair?.value;
    const marker = pair?.key ?? node;
    if (!isNode(marker)) break;
    offset = marker.range?.[0] ?? offset;
  }
  return offset;
}
