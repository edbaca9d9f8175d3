/** What a 2026-07-28 client brings back with its answer. It is neither signed nor secret: changing it gains nothing. */
export interface RequestState {
  /** The id of the write that was asked about. Absent when the question was the last of `invited`. */
  question?: string;
  /** How many times this call has asked for approval. */
  approvals: number;
  /** The accounts that it has offered to connect. */
  invited: string[];
}

export function writeState({ question = '', approvals, invited }: RequestState): string {
  return ['v1', question, approvals, ...invited].join('.');
}

export function readState(text = ''): RequestState {
  const [version, question, approvals, ...invited] = text.slice(0, 2000).split('.');
  if (version !== 'v1') return { approvals: 0, invited: [] };
  return { question: question || undefined, approvals: Number(approvals) || 0, invited };
}
