// Recall at 10 of the `search` tool beside BM25's, and the size of its answers.
import '../../gateway/no-telemetry.js';
import { addToGroup } from '../../core/add-to-group.js';
import { runDemoExamples } from './demo-examples.js';
import { mean } from './mean.js';
import { measure, type Outcome } from './measure.js';
import { openTrial } from './open-trial.js';
import { type Row, trialsIn } from './trials.js';

const MOST_TOKENS = 1200;

const [folder = '', ...flags] = process.argv.slice(2);
const trials = trialsIn(folder);
if (trials.length === 0) {
  console.error('Usage: npm run bench:search -- <the corpus folder, or its restbench folder> [--misses]');
  process.exit(2);
}

const outcomesOf = new Map<Row, Outcome[]>();
for (const trial of trials) {
  const opened = await openTrial(trial);
  for (const { row, questions } of trial.asks) {
    for (const outcome of await measure(opened, questions)) addToGroup(outcomesOf, row, outcome);
  }
  await opened.runtime.close();
}

const misses: string[] = [];
console.log(`| set | questions | recall at 10 | BM25 | target | mean tokens | doubted |\n${'| --- '.repeat(7)}|`);
for (const [{ set, title, target }, outcomes] of outcomesOf) {
  const meanOf = (key: 'recall' | 'bm25' | 'tokens' | 'isDoubted'): number =>
    mean(outcomes.map((outcome) => Number(outcome[key])));
  const name = `${set.isHeldOut ? 'held out: ' : ''}${set.name}, ${title}`;
  const isMet = meanOf('recall') >= (target ?? 0) && meanOf('tokens') <= MOST_TOKENS;
  const verdict = target ? `${target}, ${isMet ? 'met' : 'missed'}` : '';
  const recalls = [meanOf('recall').toFixed(3), meanOf('bm25').toFixed(3)];
  const doubted = `${(meanOf('isDoubted') * 100).toFixed(0)}%`;
  console.log(`| ${[name, outcomes.length, ...recalls, verdict, meanOf('tokens').toFixed(0), doubted].join(' | ')} |`);
  // To read what a held-out set misses is to tune on it.
  for (const { question, missed } of set.isHeldOut ? [] : outcomes) {
    if (missed.length > 0) misses.push(`${name}: ${question.query}\n  ${missed.join(', ')}`);
  }
}

const examples = await runDemoExamples();
const failed = examples.filter(({ isEnough }) => !isEnough);
console.log(
  `\nThe example returns what is needed in ${examples.length - failed.length} of the demo's ${examples.length} tasks.`,
);
for (const { question, example } of failed) misses.push(`demo: ${question}\n  ${example}`);
if (flags.includes('--misses')) console.log(misses.join('\n'));
