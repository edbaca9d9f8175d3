import { QUOTED, termsIn } from './terms.js';

/** Quoted text is matched so that it is passed over. */
const BOUNDARY = new RegExp(String.raw`${QUOTED}|([.?!;:,](?=\s)|[\n。？！；，]|\b(?:and|then)\b)`, 'giu');
const FEWEST_TERMS = 2;
const MOST_STEPS = 12;

/** The clauses of a task. One that is too short to search for, as an item of a list is, stays with the one before it. */
export function splitSteps(text: string): string[] {
  const steps: string[] = [];
  let start = 0;
  for (const { 1: boundary, index } of text.matchAll(BOUNDARY)) {
    if (!boundary || steps.length === MOST_STEPS - 1) continue;
    const end = index + boundary.length;
    const before = text.slice(start, index);
    const [after = ''] = text.slice(end).split(/[,.;，。]| and /, 1);
    if (termsIn(before).length === 0 || termsIn(after).length < FEWEST_TERMS) continue;
    steps.push(before.trim());
    start = end;
  }
  return [...steps, text.slice(start).trim()];
}
