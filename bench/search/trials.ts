import { existsSync, readdirSync } from 'node:fs';
import { join, parse, resolve } from 'node:path';
import {
  apiOf,
  type Curation,
  curatedGraph,
  ownQuestions,
  type Question,
  restbenchQuestions,
  socbenchQuestions,
} from './questions.js';

/** By name. Sources named `api-1` and `api-2` are parts of one API. */
export type Sources = Record<string, object>;

/** Questions of one origin and style. */
export interface QuestionSet {
  name: string;
  /** Nothing is tuned on it, so no ablation asks it. */
  isHeldOut: boolean;
}

interface OwnSet extends QuestionSet {
  file: string;
}

/** A set, asked in one way. Several trials may add to a row. */
export interface Row {
  set: QuestionSet;
  title: string;
  target?: number;
}

/** One graph, and what it is asked. */
export interface Trial {
  sources: Sources;
  /** Each operation is made a flat tool, as an MCP server would offer it. */
  asTools?: boolean;
  curation?: Curation;
  asks: { row: Row; questions: Question[] }[];
}

// Search calls no backend, but every source needs an address.
const NOWHERE = 'http://127.0.0.1:9';
const TARGET = { restbench: 0.92, wholeCorpus: 0.88, domain: 0.92, instance: 0.85 };
const RESTBENCH: QuestionSet = { name: 'RestBench', isHeldOut: false };
const TUNED_INSTANCE = '1';
const ABOUT_ONE_API = [
  { name: 'short questions', isHeldOut: false, file: 'short-questions.jsonl' },
  { name: 'blind requests', isHeldOut: false, file: 'blind/requests.jsonl' },
  { name: 'blind questions on people', isHeldOut: false, file: 'blind/people.jsonl' },
  { name: 'blind requests', isHeldOut: true, file: 'held-out/requests.jsonl' },
];
/** Their labels are types' names, which a graph of several APIs may change. */
const ABOUT_NESTED_FIELDS = [
  { name: 'nested fields, GraphQL', isHeldOut: false, file: 'blind/nested-graphql.jsonl' },
  { name: 'nested fields, REST', isHeldOut: false, file: 'blind/nested-rest.jsonl' },
];
const TERSE = { name: 'terse queries', isHeldOut: false, file: 'terse-queries.jsonl' };
const ABOUT_CURATION = [
  { name: 'tools and links, dev', isHeldOut: false, file: 'blind/curated-dev.json' },
  { name: 'tools and links, office', isHeldOut: false, file: 'blind/curated-office.json' },
];
const LONG_TASKS = [{ name: 'long tasks', isHeldOut: false, file: 'long-tasks.jsonl' }];
const BLIND_TASKS = [
  { name: 'blind tasks', isHeldOut: false, file: 'blind/tasks.jsonl' },
  { name: 'blind tasks', isHeldOut: true, file: 'held-out/tasks.jsonl' },
];

/** The trials that `folder` has documents for: the corpus, or only its `restbench` folder. */
export function trialsIn(folder: string): Trial[] {
  const restbench = [join(folder, 'restbench'), folder].find((each) => existsSync(join(each, 'questions.json')));
  if (!restbench) return [];
  const published = {
    tmdb: rest(join(restbench, 'tmdb_oas.json')),
    spotify: rest(join(restbench, 'spotify_oas.json')),
  };
  const questions = restbenchQuestions(restbench);
  const row = { set: RESTBENCH, title: 'both documents', target: TARGET.restbench };
  const trials: Trial[] = [{ sources: published, asks: [{ row, questions }] }];

  const socbench = join(folder, 'socbench');
  for (const instance of existsSync(socbench) ? readdirSync(socbench) : []) {
    trials.push(...socbenchTrials(join(socbench, instance)));
  }
  if (!existsSync(join(folder, 'openapi'))) return trials;

  // RestBench's own document stands in for the corpus's newer one of the same API.
  const all = { ...realDocuments(folder), ...published };
  const title = 'the whole corpus in one graph';
  const together = [
    { row: { set: RESTBENCH, title, target: TARGET.wholeCorpus }, questions },
    ...asksOf([...ABOUT_ONE_API, ...LONG_TASKS, ...BLIND_TASKS], title),
  ];
  const tasks = [...taskTrials(all, LONG_TASKS), ...taskTrials(all, BLIND_TASKS)];
  return [...trials, ...oneApiTrials(all), ...curatedTrials(all), ...tasks, { sources: all, asks: together }];
}

function socbenchTrials(instance: string): Trial[] {
  const { name } = parse(instance);
  const set = { name: `SOCBench-D ${name}`, isHeldOut: name !== TUNED_INSTANCE };
  const row = { set, title: "a domain's 50 endpoints", target: TARGET.domain };
  const byDomain = readdirSync(instance).map((domain, number): Trial => {
    // The names say nothing of the domain, so that they give search no help.
    const api = `s${number}`;
    const documents = readdirSync(join(instance, domain)).filter((file) => file !== 'queries.json');
    const sources = documents.map((file, at) => [`${api}-${at}`, rest(join(instance, domain, file))]);
    const questions = socbenchQuestions(join(instance, domain), api);
    return { sources: Object.fromEntries(sources), asks: [{ row, questions }] };
  });
  const sources = Object.assign({}, ...byDomain.map((trial) => trial.sources));
  const questions = byDomain.flatMap(({ asks }) => asks.flatMap((ask) => ask.questions));
  const whole = { set, title: 'all 550 endpoints', target: TARGET.instance };
  return [...byDomain, { sources, asks: [{ row: whole, questions }] }];
}

function oneApiTrials(all: Sources): Trial[] {
  return [...ABOUT_ONE_API, ...ABOUT_NESTED_FIELDS, TERSE].flatMap((set) => {
    const row = { set, title: 'an API in one graph' };
    const asked = ownQuestions(set.file);
    return apisOf(asked).map((api) => {
      const questions = asked.filter((question) => apisOf([question]).includes(api));
      return { sources: pick(all, [api]), asks: [{ row, questions }] };
    });
  });
}

function curatedTrials(all: Sources): Trial[] {
  return ABOUT_CURATION.map((set) => {
    const { apis, questions, ...curation } = curatedGraph(set.file);
    const row = { set, title: 'four APIs in one graph' };
    return { sources: pick(all, apis), curation, asks: [{ row, questions }] };
  });
}

function pick(all: Sources, apis: string[]): Sources {
  return Object.fromEntries(apis.map((api) => [api, all[api] as object]));
}

function asksOf(sets: OwnSet[], title: string): Trial['asks'] {
  return sets.map((set) => ({ row: { set, title }, questions: ownQuestions(set.file) }));
}

function taskTrials(all: Sources, sets: OwnSet[]): Trial[] {
  const typed = asksOf(sets, 'their APIs in one graph');
  const apis = apisOf(typed.flatMap(({ questions }) => questions));
  const sources = pick(all, apis);
  return [
    { sources, asks: typed },
    { sources, asTools: true, asks: asksOf(sets, 'the same as flat tools') },
  ];
}

function realDocuments(corpus: string): Sources {
  const sources: Sources = {};
  for (const file of readdirSync(join(corpus, 'openapi'))) {
    if (/\.(json|yaml)$/.test(file))
      sources[parse(file).name.replaceAll('-', '_')] = rest(join(corpus, 'openapi', file));
  }
  for (const name of ['linear', 'saleor']) {
    sources[name] = { graphql: NOWHERE, schema: resolve(corpus, 'graphql', `${name}.graphql`) };
  }
  return sources;
}

function apisOf(questions: Question[]): string[] {
  return [...new Set(questions.flatMap(({ solution }) => solution.map(apiOf)))];
}

function rest(file: string): object {
  return { openapi: resolve(file), url: NOWHERE };
}
