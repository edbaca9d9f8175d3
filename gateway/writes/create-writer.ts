import type { WriteReport } from '../../core/approval.js';
import type { CallContext } from '../../core/call-context.js';
import type { GraphQLResult } from '../../core/result.js';
import type { Store } from '../cache/store.js';
import { rootFieldsOf } from '../operation/root-fields.js';
import type { NeedsApproval } from './approval-policy.js';
import { askApproval, type Write } from './ask-approval.js';
import { listWrites, type WriteSetting } from './list-writes.js';
import { type ReportOptions, reportWrites } from './report-writes.js';

export interface WriterOptions extends ReportOptions, WriteSetting {
  store: Store;
  needsApproval: NeedsApproval;
}

/** Every mutation runs here: after a person's approval if it needs one, and on the record. */
export function createWriter(options: WriterOptions): (write: Write, context: CallContext) => Promise<GraphQLResult> {
  const { graph, store, needsApproval } = options;

  return async (write, context) => {
    const { operation, variables } = write;
    const refusal = context.beforeWrite?.(rootFieldsOf(operation.document));
    if (refusal) return { errors: [{ message: refusal, extensions: { code: 'FORBIDDEN' } }] };
    const roots = listWrites(operation, variables, options);
    let approval: WriteReport['approval'] = context.approval ?? 'not needed';
    if (roots.size > 0 && needsApproval(operation.footprint.fields, operation.isDestructive)) {
      const verdict = await askApproval({ ...write, roots }, graph, context);
      if (verdict.refusal) return { errors: [verdict.refusal] };
      approval = verdict.approval;
    }

    context.usage.hasWritten = true;
    let result: GraphQLResult = {};
    try {
      result = await write.run(context);
      return result;
    } finally {
      for (const report of reportWrites({ roots, variables, result, approval, context }, options))
        context.onWrite?.(report);
      // A write that failed or timed out may still have happened.
      await store.invalidate(operation.footprint.writes);
    }
  };
}
