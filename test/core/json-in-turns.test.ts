import { expect, test } from 'vitest';
import { seededRandom } from '../../bench/guards/generate.js';
import { parseJson, stringifyJson } from '../../core/json.js';
import { parseJsonInTurns } from '../../core/json-in-turns.js';
import { openMemoryAccount, UNMETERED } from '../../core/memory.js';

const LEAVES = ['1', '-0.5', '9007199254740993', 'null', 'true', '""', '"a,]}\\\\"', '"\\"[{:"', '"é😀"'];
const KEYS = ['"a"', '"b"', '"__proto__"', '"7"', '"\\",:"'];
const bounds = { memory: UNMETERED, maxNesting: 100 };
const inTurns = (text, slice, within = bounds) =>
  parseJsonInTurns(Buffer.from(text), within, 'It', { sliceLength: slice });

test('a text in slices gives what it gives whole, and is refused when that is', async () => {
  const random = seededRandom(1);
  const below = (count) => Math.floor(random() * count);
  const pick = (items) => items[below(items.length)];
  const space = () => pick(['', '', ' ', '\n\t']);
  const some = (make) => Array.from({ length: below(4) }, make).join(',') + space();
  function value(depth) {
    if (depth > 3 || random() < 0.2) return space() + pick(LEAVES) + space();
    if (random() < 0.5) return `${space()}[${some(() => value(depth + 1))}]${space()}`;
    return `${space()}{${some(() => `${space()}${pick(KEYS)}${space()}:${value(depth + 1)}`)}}${space()}`;
  }
  const outcome = (parsing) => parsing.then(stringifyJson, (error) => error.name);
  for (let round = 0; round < 3000; round++) {
    const valid = value(0);
    const at = below(valid.length);
    const damaged = valid.slice(0, at) + pick(['', ...',[]{}:"x']) + valid.slice(at + below(2));
    const text = round % 2 === 0 ? valid : Buffer.from(damaged).toString();
    const whole = await outcome(Promise.resolve(text).then(parseJson));
    expect(await outcome(inTurns(text, 1 + below(30))), text).toBe(whole);
  }
});

test('the bounds on nesting and memory hold across slices, and a refused text holds nothing', async () => {
  const nested = (depth) => `${'['.repeat(depth)}1${']'.repeat(depth)}`;
  for (const slice of [1, 8, 1000]) {
    await expect(inTurns(nested(20), slice, { ...bounds, maxNesting: 20 })).resolves.toBeDefined();
    await expect(inTurns(nested(21), slice, { ...bounds, maxNesting: 20 })).rejects.toThrow('more than 20 deep');
  }
  const memory = openMemoryAccount(10_000);
  await expect(inTurns(JSON.stringify(Array(1000).fill({})), 50, { ...bounds, memory })).rejects.toThrow(
    'limits.memory',
  );
  expect(() => memory.hold(9900)).not.toThrow();
  memory.close();
});
