import { readFileSync } from 'node:fs';
import { join } from 'node:path';

export interface Question {
  api: string;
  query: string;
  /** The operations that answer it, as `GET /search/movie` or `Query.issues`. */
  solution: string[];
  /** Its result was not looked at while search was tuned. */
  isHeldOut: boolean;
}

const MODEL_LABELLED = new URL('../../../bench/search/model-labelled.jsonl', import.meta.url);
const HELD_OUT_API = 'saleor';

/** RestBench's questions, then the model-labelled ones. Every third is held out, and all of one API. */
export function readQuestions(restbench: string): Question[] {
  const published = JSON.parse(readFileSync(join(restbench, 'questions.json'), 'utf8')) as Question[];
  const lines = readFileSync(MODEL_LABELLED, 'utf8').trim().split('\n');
  return [...published, ...lines.map((line) => JSON.parse(line) as Question)].map((question, index) => ({
    ...question,
    isHeldOut: index % 3 === 2 || question.api === HELD_OUT_API,
  }));
}
