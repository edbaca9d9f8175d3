// Recall at 10 of the `search` tool, and the size of its answers.
import '../../gateway/no-telemetry.js';
import { existsSync, readdirSync } from 'node:fs';
import { join, parse, resolve } from 'node:path';
import { measure, type Outcome } from './measure.js';
import { readQuestions } from './questions.js';

// Search calls no backend, but every source needs an address.
const NOWHERE = 'http://127.0.0.1:9';
const TARGET = { recall: 0.85, tokens: 1200, modelLabelled: 0.95 };

const [folder, ...flags] = process.argv.slice(2);
const restbench = [join(folder ?? '', 'restbench'), folder ?? ''].find((each) =>
  existsSync(join(each, 'questions.json')),
);
if (!folder || !restbench) {
  console.error('Usage: npm run bench:search -- <the corpus folder, or its restbench folder> [--misses]');
  process.exit(2);
}
const corpus = resolve(restbench, '..');
const questions = readQuestions(restbench);
const rest = (file: string): object => ({ openapi: resolve(file), url: NOWHERE });
const graphql = (name: string): object => ({ graphql: NOWHERE, schema: join(corpus, 'graphql', `${name}.graphql`) });

function report(title: string, outcomes: Outcome[]): { recall: number; tokens: number } {
  const mean = (some: Outcome[], key: 'recall' | 'tokens' | 'ms'): number =>
    some.reduce((sum, outcome) => sum + outcome[key], 0) / some.length;
  const heldOut = outcomes.filter(({ question }) => question.isHeldOut);
  const [recall, tokens] = [mean(outcomes, 'recall'), mean(outcomes, 'tokens')];
  const held = `${mean(heldOut, 'recall').toFixed(3)} (${heldOut.length})`;
  console.log(
    `| ${title} | ${outcomes.length} | ${recall.toFixed(3)} | ${held} | ${tokens.toFixed(0)} | ${mean(outcomes, 'ms').toFixed(1)} |`,
  );
  return { recall, tokens };
}

console.log(
  '| graph | questions | recall at 10 | held out | mean tokens | ms |\n| --- | --- | --- | --- | --- | --- |',
);
const published = { tmdb: rest(join(restbench, 'tmdb_oas.json')), spotify: rest(join(restbench, 'spotify_oas.json')) };
const outcomes = await measure(published, questions);
const { recall, tokens } = report('RestBench', outcomes);
const verdicts = [
  `RestBench: ${recall >= TARGET.recall && tokens <= TARGET.tokens ? 'meets' : 'misses'} the target of ${TARGET.recall} within ${TARGET.tokens} tokens.`,
];

if (existsSync(join(corpus, 'openapi')) && resolve(folder) === corpus) {
  const documents = readdirSync(join(corpus, 'openapi')).filter((file) => /\.(json|yaml)$/.test(file));
  const all: Record<string, object> = {
    ...Object.fromEntries(
      documents.map((file) => [parse(file).name.replaceAll('-', '_'), rest(join(corpus, 'openapi', file))]),
    ),
    linear: graphql('linear'),
    saleor: graphql('saleor'),
    // RestBench's own document stands in for the corpus's newer one of the same API.
    ...published,
  };
  const labelled: Outcome[] = [];
  for (const api of new Set(questions.map((question) => question.api).filter((name) => !(name in published)))) {
    const own = await measure({ [api]: all[api] as object }, questions);
    report(`${api}, model-labelled`, own);
    labelled.push(...own);
  }
  const overall = report('all model-labelled', labelled);
  verdicts.push(
    `Model-labelled: ${overall.recall >= TARGET.modelLabelled ? 'meets' : 'misses'} the target of ${TARGET.modelLabelled}.`,
  );
  outcomes.push(...labelled);

  const together = await measure(all, questions);
  report(
    'whole corpus: RestBench',
    together.filter(({ question }) => question.api in published),
  );
  report(
    'whole corpus: model-labelled',
    together.filter(({ question }) => !(question.api in published)),
  );
}
console.log(`\n${verdicts.join('\n')}`);
for (const { question, missed } of flags.includes('--misses') ? outcomes : []) {
  if (missed.length > 0) console.log(`${question.api}: ${question.query}\n  ${missed.join(', ')}`);
}
