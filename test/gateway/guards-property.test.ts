import { expect, test } from 'vitest';
import { checkGuards, PATHS } from '../../bench/guards/check-guards.js';

// Each operation is followed by its siblings, which run on what was compiled and planned for it.
test.each(PATHS)('on the %s path, an answer is that of graphql-js, and shows nothing guarded', async (path) => {
  expect(await checkGuards(path, { from: 0, count: 150 })).toEqual([]);
});
