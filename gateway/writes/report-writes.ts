import { type FieldNode, visit } from 'graphql';
import type { Source } from '../../connectors/load-source.js';
import type { WriteReport } from '../../core/approval.js';
import type { CallContext } from '../../core/call-context.js';
import { compileEntries } from '../../core/compile-value.js';
import { blankSecrets } from '../../core/find-secrets.js';
import { mapTexts } from '../../core/map-texts.js';
import type { GraphQLResult } from '../../core/result.js';
import { outcomeOf } from '../../core/write-outcome.js';
import type { Graph } from '../graph.js';
import { responseKey } from '../operation/ast.js';
import { spreadFragments } from '../operation/spread-fragments.js';
import type { Write } from './ask-approval.js';

export interface ReportOptions {
  graph: Graph;
  sources: Pick<Source, 'name' | 'redact'>[];
  withValues: boolean;
}

/** One report for each root field that was to run. `result` is empty when nothing is known. */
export function reportWrites(
  { operation, variables }: Write,
  { result, approval, context }: { result: GraphQLResult; approval: WriteReport['approval']; context: CallContext },
  { graph, sources, withValues }: ReportOptions,
): WriteReport[] {
  const roots = new Map<string, FieldNode>();
  visit(spreadFragments(operation.document), {
    Field(node) {
      roots.set(responseKey(node), node);
      return false;
    },
  });
  const wasSkipped = (key: string): boolean => Boolean(result.data) && !Object.hasOwn(result.data ?? {}, key);

  return [...roots].flatMap(([key, node]) => {
    const field = node.name.value;
    if (field.startsWith('__') || wasSkipped(key)) return [];
    const owners = graph.ownersOf(operation.kind === 'mutation' ? 'Mutation' : 'Query', field);
    const report: WriteReport = { source: owners.join(', '), field, approval, outcome: outcomeOf(key, result) };
    if (!withValues) return report;
    const given = blankSecrets(compileEntries(node.arguments ?? [])(variables));
    const redact = (text: string): string => sources.reduce((clean, source) => source.redact(clean, context), text);
    return { ...report, arguments: mapTexts(given, redact) };
  });
}
