import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, normalize } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from './support/harness.js';

const ROOMS = [
  'core',
  'config',
  'connectors',
  'gateway',
  'discovery',
  'mcp',
  'server',
  'tooling',
  'cli',
  'console',
  'services',
];
const files = ROOMS.flatMap((room) =>
  readdirSync(join(ROOT, room), { recursive: true, encoding: 'utf8' }).map((file) => join(room, file)),
).filter((file) => file.endsWith('.ts'));
const imports = files.flatMap((file) =>
  [...readFileSync(join(ROOT, file), 'utf8').matchAll(/(?:from |import\(?\s?)'(\.[^']+)\.js'/g)].map(([, path]) => [
    file,
    normalize(join(dirname(file), `${path}.ts`)),
  ]),
);

// Biome finds a cycle of files. One of folders can exist without it.
test('inside every folder, imports between its files and folders run one way, those of types too', () => {
  const edges = new Map<string, Set<string>>();
  for (const [from, to] of imports.map((pair) => pair.map((path) => path.split('/')))) {
    const depth = from.findIndex((step, index) => step !== to[index]) + 1;
    const sibling = from.slice(0, depth).join('/');
    edges.set(sibling, new Set(edges.get(sibling)).add(to.slice(0, depth).join('/')));
  }
  const inCycles = [...edges.keys()].filter((start) => {
    const reached = new Set(edges.get(start));
    for (const node of reached) for (const next of edges.get(node) ?? []) reached.add(next);
    return reached.has(start);
  });
  expect(inCycles).toEqual([]);
});

test("outside the connectors, nothing imports from a kind's folder", () => {
  const outside = imports.filter(([from]) => !from.startsWith('connectors/'));
  expect(outside.filter(([, to]) => /^connectors\/(?!accounts\/|guard\/|http\/)[\w-]+\//.test(to))).toEqual([]);
});
