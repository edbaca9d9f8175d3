import type { Source } from '../../connectors/load-source.js';
import type { WriteReport } from '../../core/approval.js';
import type { CallContext } from '../../core/call-context.js';
import { compileEntries } from '../../core/compile-value.js';
import { blankCredentials } from '../../core/find-secrets.js';
import type { JsonObject } from '../../core/json.js';
import { mapTexts } from '../../core/map-texts.js';
import type { GraphQLResult } from '../../core/result.js';
import { outcomeOf } from '../../core/write-outcome.js';
import type { RootWrite, WritingField } from './list-writes.js';

export interface ReportOptions {
  sources: Pick<Source, 'name' | 'redact'>[];
  withValues: boolean;
}

export interface FinishedWrite extends Pick<WriteReport, 'approval'> {
  roots: Map<string, RootWrite>;
  variables: JsonObject;
  /** Empty when nothing is known. */
  result: GraphQLResult;
  context: CallContext;
}

/** One report for each root field that was to run. */
export function reportWrites(
  { roots, variables, result, approval, context }: FinishedWrite,
  { sources, withValues }: ReportOptions,
): WriteReport[] {
  const redact = (text: string): string => sources.reduce((clean, source) => source.redact(clean, context), text);
  const valuesOf = ({ node }: WritingField): Pick<WriteReport, 'arguments'> =>
    withValues
      ? { arguments: mapTexts(blankCredentials(compileEntries(node.arguments ?? [])(variables)), redact) }
      : {};

  return [...roots].map(([key, root]) => {
    const below = root.below.map((field) => ({
      source: field.sources.join(', '),
      field: field.coordinate,
      ...valuesOf(field),
    }));
    return {
      source: root.sources.join(', '),
      field: root.node.name.value,
      approval,
      outcome: outcomeOf(key, result),
      ...valuesOf(root),
      ...(below.length > 0 && { below }),
    };
  });
}
