import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { measure } from '../../../bench/search/measure.js';
import { openTrial } from '../../../bench/search/open-trial.js';
import { DOCUMENTS, QUESTIONS } from './office.js';

const FLOOR = 0.95;

it('keeps its recall at 10 above the floor and above BM25, in small answers', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'weft-search-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const sources = {};
  for (const document of DOCUMENTS) {
    const file = join(folder, `${document.info.title}.json`);
    writeFileSync(file, JSON.stringify(document));
    sources[document.info.title] = { openapi: file, url: 'http://127.0.0.1:9' };
  }
  const trial = await openTrial({ sources });
  onTestFinished(() => trial.runtime.close());
  const outcomes = await measure(trial, QUESTIONS);
  const mean = (key) => outcomes.reduce((sum, outcome) => sum + outcome[key], 0) / outcomes.length;
  expect(mean('recall')).toBeGreaterThanOrEqual(FLOOR);
  expect(mean('recall')).toBeGreaterThan(mean('bm25'));
  expect(mean('tokens')).toBeLessThan(1200);
});
