/** One table of `npm run bench`. */
export interface Section {
  /** Its first cell is the section's title. */
  header: string[];
  /** What can be run by itself. */
  cases: string[];
  /** Gives the rows of these cases. `calls` is the size of a round, where the command line names one. */
  run(cases: string[], calls?: number): AsyncIterable<string[]>;
}

/** Two figures, their ratio, and whether that is within its target, if it has one. */
export function againstTarget(ours: number, theirs: number, most?: number): string[] {
  const ratio = ours / theirs;
  const verdict = most === undefined ? [] : [most.toFixed(2), ratio <= most ? 'met' : 'MISSED'];
  return [ours.toFixed(0), theirs.toFixed(0), ratio.toFixed(2), ...verdict];
}
