import { countTokens } from '../../core/tokens/count-tokens.js';
import type { ToolResult } from '../../mcp/tool.js';
import { localCaller } from '../../server/auth/authenticate.js';
import { bm25 } from './bm25.js';
import { missedBy, type OpenTrial } from './open-trial.js';
import type { Question } from './questions.js';

export interface Outcome {
  question: Question;
  /** The share of its solution among the first ten matches. */
  recall: number;
  bm25: number;
  missed: string[];
  tokens: number;
  /** The answer says that nothing matches well. */
  isDoubted: boolean;
}

export const LIMIT = 10;

/** Puts each question to the `search` tool, and to BM25. */
export async function measure({ runtime, labels }: OpenTrial, questions: Question[]): Promise<Outcome[]> {
  const texts = [...labels].map(([key, { field, path }]) => [key, [field.name, path, field.description].join(' ')]);
  const baseline = bm25(new Map(texts as [string, string][]));
  const session = runtime.sessionFor(localCaller(runtime.current().config, {}));
  const outcomes: Outcome[] = [];
  for (const question of questions) {
    const { query, solution } = question;
    const result = (await session.call('search', { query, limit: LIMIT }, {})) as ToolResult;
    const text = result.content[0]?.text ?? '';
    const missed = missedBy((result._meta?.['weft/matches'] ?? []) as string[], solution, labels);
    outcomes.push({
      question,
      missed,
      recall: 1 - missed.length / solution.length,
      bm25: 1 - missedBy(baseline(query, LIMIT), solution, labels).length / solution.length,
      tokens: countTokens(text),
      isDoubted: text.includes('# Nothing matches well'),
    });
  }
  return outcomes;
}
