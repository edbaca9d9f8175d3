import { clip } from '../../../core/brief.js';
import { countTokensUpTo } from '../../../core/tokens/count-tokens.js';
import type { Match } from '../match.js';
import type { Asking } from './example-operation.js';
import { printMatches, TERSEST } from './print-matches.js';

/** `matches` are best first, and each is shown in the text. */
export interface SearchAnswer {
  text: string;
  matches: string[];
}

export interface Findings {
  matches: Match[];
  /** Each becomes a comment above the matches. When the budget is short, the last go first. */
  notes: string[];
}

export interface AnswerBudget {
  /** An answer above this size is printed more tersely, though `most` would hold it. */
  usual: number;
  most: number;
}

/** The fullest answer that fits: every match is said more tersely before any is dropped. */
export function writeAnswer(asking: Asking, { matches, notes }: Findings, budget: AnswerBudget): SearchAnswer {
  const [best] = matches;
  const comments = commentsWithin(notes, best ? budget.most / 2 : budget.most);
  if (!best) return { text: comments.join('\n'), matches: [] };
  let shown = matches;
  let terseness = 0;
  while (shown.length > 0) {
    const dropped = matches.length - shown.length;
    const cut = dropped > 0 ? [`# ${dropped} weaker matches did not fit.`] : [];
    const text = [...comments, ...cut, printMatches(asking, shown, terseness)].join('\n');
    const room = terseness === TERSEST ? budget.most : Math.min(budget.usual, budget.most);
    if (countTokensUpTo(text, room) <= room) return { text, matches: shown.map(({ key }) => key) };
    if (terseness < TERSEST) terseness++;
    else shown = shown.slice(0, Math.floor(shown.length * 0.9));
  }
  return {
    text: `The best match is too large to show here. Introspect "${clip(best.key, 200)}".`,
    matches: [best.key],
  };
}

function commentsWithin(notes: string[], tokens: number): string[] {
  const comments: string[] = [];
  let left = tokens;
  for (const note of notes) {
    left -= countTokensUpTo(`# ${note}\n`, tokens);
    if (left < 0) break;
    comments.push(`# ${note}`);
  }
  return comments;
}
