import type { ResultError } from './result.js';
import type { WriteOutcome } from './write-outcome.js';

/** A value that will be sent, under a label that is weft's or the schema's, and never the caller's. */
export type LabelledValue = [label: string, value: unknown];

/** A request that a write will make. It holds no credential. */
export interface PlannedRequest {
  source: string;
  /** HTTP's, or `CALL` for an MCP tool and `RPC` for a gRPC method. */
  method: string;
  path: string;
  values: LabelledValue[];
  /** What the config adds, such as `the header authorization`. Those values are not shown. */
  added: string[];
}

/** A write that waits for a person. */
export interface PendingWrite {
  /** Equal only for the same operation or script, with the same values, on the same graph. */
  binding: string;
  requests: PlannedRequest[];
  /** Every field that may write, with its sources. One request to a GraphQL source can hold several. */
  fields?: { field: string; sources: readonly string[] }[];
  /** What is then asked of these sources, for the fields under the first. */
  followUp?: { sources: string[]; values: LabelledValue[] };
  /** A curated script, whose `requests` are only those that its text names, with no values. The config fills in `bound`. */
  script?: { name: string; description: string; arguments: unknown; bound: string[] };
}

/** Where a person said yes. */
export type Approval = 'client' | 'page' | 'callback' | 'terminal';

export type Verdict = { approval: Approval; refusal?: undefined } | { refusal: ResultError };

/** One root field of a mutation that was started. */
export interface WriteReport {
  source: string;
  field: string;
  approval: Approval | 'not needed';
  outcome: WriteOutcome;
  /** Only with `audit.values`. */
  arguments?: unknown;
  /** The fields under it that may be writes of their own, as `Type.field`. */
  below?: Pick<WriteReport, 'source' | 'field' | 'arguments'>[];
}

export function unsentWrite(code: string, message: string, details?: object): ResultError {
  return { message, extensions: { code, write: 'did not happen' satisfies WriteOutcome, ...details } };
}
