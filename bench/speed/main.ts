// npm run bench [-- <calls in a round>] [<word>...]: the words choose the cases whose title and name hold them all.
import { table } from '../../cli/table.js';
import { AD_HOC } from '../adhoc/sections.js';
import { PROCEDURES } from '../paths/procedures.js';
import { SCRIPTS } from '../paths/scripts.js';
import { STALLS } from '../paths/stalls.js';
import { MACHINE } from '../support/child.js';
import { IN_FLIGHT } from '../support/load.js';
import { CURATED } from './curated.js';

const SECTIONS = [...CURATED, ...AD_HOC, STALLS, ...SCRIPTS, PROCEDURES];

const [first = '', ...rest] = process.argv.slice(2);
const calls = /^\d+$/.test(first) ? Number(first) : undefined;
const words = (calls === undefined ? [first, ...rest] : rest).map((word) => word.toLowerCase());
const isWanted = (label: string): boolean => words.every((word) => label.toLowerCase().includes(word));

const chosen = SECTIONS.map((section) => ({
  section,
  cases: section.cases.filter((name) => isWanted(`${section.header[0]}: ${name}`)),
})).filter(({ cases }) => cases.length > 0);
if (chosen.length === 0) {
  const known = SECTIONS.map(({ header, cases }) => `  ${header[0]}: ${cases.join('; ')}`);
  console.error(`No case has all of those words. There are:\n${known.join('\n')}`);
  process.exit(1);
}

console.log(`${MACHINE}; ${IN_FLIGHT} in flight`);
for (const { section, cases } of chosen) {
  const rows = [section.header];
  for await (const row of section.run(cases, calls)) rows.push(row);
  console.log(`\n${table(rows)}`);
}
process.exit(0);
