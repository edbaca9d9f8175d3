import type { ToolDefinitionConfig } from '../../config/tools-schema.js';
import type { Graph } from '../../gateway/graph.js';
import type { Operation } from '../../gateway/operation/compile-operation.js';
import { titleOf } from '../legal-name.js';
import type { ToolDefinition } from '../tool.js';

export function annotationsFor(
  { kind, isDestructive, fields }: Pick<Operation, 'kind' | 'isDestructive'> & { fields: string[] },
  settings: Partial<ToolDefinitionConfig> & { name: string },
  graph: Graph,
): ToolDefinition['annotations'] {
  const isRead = kind !== 'mutation';
  const isRepeatable = (field: string): boolean =>
    graph.sources.some(({ operations }) =>
      operations.some((operation) => operation.field === field && /^(PUT|DELETE)$/.test(operation.method ?? '')),
    );
  return {
    title: settings.title ?? titleOf(settings.name.replace(/^execute_operation_/, '')),
    readOnlyHint: settings.readOnly ?? isRead,
    destructiveHint: settings.destructive ?? isDestructive,
    idempotentHint: settings.idempotent ?? (isRead || fields.every(isRepeatable)),
  };
}
