import { readFileSync } from 'node:fs';
import { join } from 'node:path';

export interface Question {
  query: string;
  /** The operations that answer it, each after its API: `tmdb GET /search/movie`, `linear Query.issues`. */
  solution: string[];
}

interface AsWritten extends Question {
  /** A question about one API names it here, and not in each label. */
  api?: string;
}

export function apiOf(label: string): string {
  return label.slice(0, label.indexOf(' '));
}

export function restbenchQuestions(folder: string): Question[] {
  return readJson<AsWritten[]>(join(folder, 'questions.json')).map(withApi);
}

export function socbenchQuestions(folder: string, api: string): Question[] {
  const { queries } = readJson<{ queries: { query: string; endpoints: string[] }[] }>(join(folder, 'queries.json'));
  return queries.map(({ query, endpoints }) => withApi({ api, query, solution: endpoints }));
}

/** The model-labelled questions of a file in this folder. */
export function ownQuestions(file: string): Question[] {
  const text = readFileSync(new URL(`../../../bench/search/${file}`, import.meta.url), 'utf8');
  const lines = text.trim().split('\n');
  return lines.map((line) => withApi(JSON.parse(line) as AsWritten));
}

function withApi({ api, query, solution }: AsWritten): Question {
  return { query, solution: [...new Set(solution)].map((label) => (api ? `${api} ${label}` : label)) };
}

function readJson<Content>(file: string): Content {
  return JSON.parse(readFileSync(file, 'utf8')) as Content;
}
