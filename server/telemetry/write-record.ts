import type { WriteReport } from '../../core/approval.js';
import type { WriteOutcome } from '../../core/write-outcome.js';

const OUTCOMES = { happened: 'done', 'did not happen': 'failed', 'may have happened': 'unknown' } as const;

/** The log line of one write. */
export interface WriteRecord extends Omit<WriteReport, 'outcome'> {
  caller: string;
  tool: string;
  outcome: (typeof OUTCOMES)[WriteOutcome];
  requestId: string;
}

export function writeRecordOf(
  report: WriteReport,
  call: Pick<WriteRecord, 'caller' | 'tool' | 'requestId'>,
): WriteRecord {
  return { ...call, ...report, outcome: OUTCOMES[report.outcome] };
}
