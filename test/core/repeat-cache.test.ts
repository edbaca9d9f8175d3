import { expect, test } from 'vitest';
import { createRepeatCache } from '../../core/repeat-cache.js';

function cacheWith(bounds = { max: 100, maxSize: 1000 }) {
  const cache = createRepeatCache<object>(bounds);
  let count = 0;
  function crowd(others) {
    for (let other = 0; other < others; other++) cache.set(`once ${count++}`, {}, 1);
  }
  return { cache, crowd };
}

test('what is asked for again soon outlasts any number that come once', () => {
  const { cache, crowd } = cacheWith();
  const value = {};
  cache.set('twice', value, 1);
  crowd(5);
  expect(cache.get('twice')).toBe(value);
  crowd(1000);
  expect(cache.get('twice')).toBe(value);
});

test('what comes once is dropped soon, and is kept when it is made again', () => {
  const { cache, crowd } = cacheWith();
  cache.set('rare', {}, 1);
  crowd(50);
  expect(cache.get('rare')).toBeUndefined();
  const value = {};
  cache.set('rare', value, 1);
  crowd(1000);
  expect(cache.get('rare')).toBe(value);
});

test('what is kept stays within the size', () => {
  const { cache } = cacheWith();
  const keys = ['a', 'b', 'c'];
  for (const key of keys) {
    cache.set(key, {}, 400);
    cache.get(key);
  }
  expect(keys.filter((key) => cache.get(key))).toEqual(['b', 'c']);
});
