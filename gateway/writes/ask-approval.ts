import { type PendingWrite, type PlannedRequest, unsentWrite, type Verdict } from '../../core/approval.js';
import type { CallContext } from '../../core/call-context.js';
import { describeOperation } from '../../core/describe-operation.js';
import { type JsonObject, stringifyJson } from '../../core/json.js';
import type { GraphQLResult } from '../../core/result.js';
import { sha256 } from '../../core/sha256.js';
import { sortKeys } from '../../core/sort-keys.js';
import { explainWrite } from '../../core/write-outcome.js';
import type { Graph } from '../graph.js';
import type { Operation } from '../operation/compile-operation.js';
import { spreadFragments } from '../operation/spread-fragments.js';
import type { RootWrite } from './list-writes.js';

/** A mutation that has passed every other check. */
export interface Write {
  operation: Operation;
  variables: JsonObject;
  sources: string[];
  run(context: CallContext): Promise<GraphQLResult>;
}

/** For a write that needs approval where nobody can be asked. */
export function nobodyToAsk({ usage }: CallContext): Verdict {
  const way =
    usage.innerCalls === undefined
      ? 'which this route cannot ask for. Call it through an MCP client (with its tool, or execute), or with weft call.'
      : 'which cannot be asked for inside a script. Make it in a call of its own: with its tool, or execute. A curated script can be approved as a whole, when tools.approve names it.';
  const message = `This write needs a person's approval (tools.approve), ${way} Nothing of it was sent.`;
  return { refusal: unsentWrite('APPROVAL_REQUIRED', message) };
}

/** Rehearses the write, and puts what it would send to a person. */
export async function askApproval(
  write: Write & { roots: Map<string, RootWrite> },
  graph: Graph,
  context: CallContext,
): Promise<Verdict> {
  if (context.approval) return { approval: context.approval };
  if (!context.approve) return nobodyToAsk(context);
  const { operation, variables, sources, roots } = write;
  const requests: PlannedRequest[] = [];
  const { errors: [fault] = [] } = await write.run({ ...context, rehearsal: requests });
  if (fault) return { refusal: fault.extensions?.write ? fault : explainWrite(fault, 'did not happen') };

  const binding = sha256(graph.version, operation.id, stringifyJson(sortKeys([variables, requests])));
  const writing = [...roots.values()].flatMap((root) => [root, ...root.below]);
  const fields = writing.map(({ coordinate, sources: owners }) => ({ field: coordinate, sources: owners }));
  const pending: PendingWrite = { binding, requests, fields };
  const isFederated = graph.sources.some(({ name, traits }) => traits.isFederated && sources.includes(name));
  if (operation.footprint.fields.some(graph.isJoined) || (isFederated && sources.length > 1)) {
    const values = describeOperation(spreadFragments(operation.document), variables, { withRoots: false });
    pending.followUp = { sources, values };
  }
  return context.approve(pending);
}
