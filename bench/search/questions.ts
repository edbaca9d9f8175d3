import { readFileSync } from 'node:fs';
import { join } from 'node:path';

export interface Question {
  query: string;
  /** What answers it, after its API: `tmdb GET /search/movie`, `linear Query.issues`, `linear Issue.dueDate`. Or a tool. */
  solution: string[];
}

interface AsWritten extends Question {
  /** A question about one API names it here, and not in each label. */
  api?: string;
}

/** What a team has added to its sources. */
export interface Curation {
  links: object;
  /** Their texts, by name. */
  operations: Record<string, string>;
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
  const lines = readFileSync(ownFile(file), 'utf8').trim().split('\n');
  return lines.map((line) => withApi(JSON.parse(line) as AsWritten));
}

export function curatedGraph(file: string): Curation & { apis: string[]; questions: Question[] } {
  return readJson(ownFile(file));
}

function ownFile(file: string): URL {
  return new URL(`../../../bench/search/${file}`, import.meta.url);
}

function withApi({ api, query, solution }: AsWritten): Question {
  return { query, solution: [...new Set(solution)].map((label) => (api ? `${api} ${label}` : label)) };
}

function readJson<Content>(file: string | URL): Content {
  return JSON.parse(readFileSync(file, 'utf8')) as Content;
}
