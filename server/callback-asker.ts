import { once } from 'node:events';
import type { PendingWrite } from '../core/approval.js';
import type { Asker } from '../mcp/elicitation.js';
import type { ApprovalRequest, Approve } from './register-tools.js';

/** Asks a program's own callback. When that throws, so does the call, and nothing is sent. */
export function callbackAsker(approve: Approve, call: Pick<ApprovalRequest, 'tool' | 'caller'>): Asker {
  return {
    via: 'callback',
    takesForms: true,
    takesUrls: false,
    async ask({ message, write }, signal) {
      const { binding: _, ...shown } = write as PendingWrite;
      const answer = await Promise.race([approve({ ...call, ...shown, message, signal }), once(signal, 'abort')]);
      return answer === true ? 'accept' : 'decline';
    },
  };
}
