// All that passes between the main thread and a script's worker. Values cross as JSON text.

export const SCRIPT_FILE = 'script.js';

export interface Program {
  code: string;
  /** A `body` is the expression of a function. A `module` has its default export called; `exports` only has them read. */
  form: 'body' | 'module' | 'exports';
  args: string;
}

export type Ending =
  /** `unfinished` counts the calls that were still running when it returned, or began after that. */
  | { kind: 'returned'; json?: string; unfinished: number }
  | { kind: 'threw'; json: string }
  /** It awaits something that nothing can settle. */
  | { kind: 'stuck' };

/** What ends every script of a call at once. */
export type Overflow = 'memory' | 'stack' | 'value';

/** They are sent in lists. */
export type ToWorker =
  /** The others may follow at once. A new worker answers `opened` when it has loaded. */
  | { type: 'open'; memoryBytes: number; largestValue: number }
  | { type: 'start'; script: number; program: Program }
  | { type: 'answer'; script: number; call: number; json: string; wantsReceipt: boolean }
  | { type: 'close' };

export type FromWorker =
  | { type: 'opened' }
  | { type: 'call'; script: number; call: number; json: string }
  | { type: 'taken'; script: number; call: number }
  | { type: 'log'; script: number; line: string }
  | { type: 'ended'; script: number; ending: Ending; memoryBytes: number }
  | { type: 'overflow'; overflow: Overflow }
  | { type: 'closed'; memoryBytes: number };
