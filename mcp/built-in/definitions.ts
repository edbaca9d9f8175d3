// Nothing here needs the graph, so a host can be told of these tools while it loads.
import type { ToolsConfig } from '../../config/tools-schema.js';
import type { ToolDefinition } from '../tool.js';

export function searchDefinition(): ToolDefinition {
  return {
    name: 'search',
    description:
      'Find the fields and tools for a task. Answers with their GraphQL SDL and an example operation for execute.',
    inputSchema: {
      type: 'object',
      properties: {
        query: { type: 'string', description: 'The task, in plain words' },
        queries: { type: 'array', items: { type: 'string' } },
        limit: { type: 'integer' },
      },
    },
    annotations: { readOnlyHint: true },
  };
}

export function introspectDefinition(): ToolDefinition {
  return {
    name: 'introspect',
    description: 'Show the SDL of types or fields, when search did not show enough.',
    inputSchema: {
      type: 'object',
      properties: {
        names: { type: 'array', items: { type: 'string' }, description: 'Type or Type.field' },
        depth: { type: 'integer', description: 'Levels of related types (default 1)' },
      },
      required: ['names'],
    },
    annotations: { readOnlyHint: true },
  };
}

export function allowsAdHocWrites({ mutations }: ToolsConfig): boolean {
  return mutations !== 'none' && mutations !== 'curated';
}

export function executeDefinition(mayWrite: boolean, { mutations }: ToolsConfig): ToolDefinition {
  return {
    name: 'execute',
    description: `Run a GraphQL ${mayWrite ? 'query or mutation' : 'query'}. Select only the fields that you need.`,
    inputSchema: {
      type: 'object',
      properties: {
        query: { type: 'string' },
        variables: { type: 'object' },
        validateOnly: { type: 'boolean', description: 'Check it without running it' },
      },
      required: ['query'],
    },
    annotations: mayWrite ? { readOnlyHint: false, destructiveHint: mutations !== 'safe' } : { readOnlyHint: true },
  };
}

export function runDefinition(name: string, annotations: ToolDefinition['annotations']): ToolDefinition {
  return {
    name,
    description:
      'Run JavaScript to count, group, sort or chain calls, and get only what it returns. ' +
      '`await graphql(query, variables)` gives the data; so does `await tools.Name(args)`. ' +
      "Example: const { users } = await graphql('{ users @paginate { age } }'); return users.filter(u => u.age > 60).length",
    inputSchema: { type: 'object', properties: { code: { type: 'string' } }, required: ['code'] },
    annotations,
  };
}

export function moreDefinition(): ToolDefinition {
  return {
    name: 'more',
    description: 'Get the next part of a result that was cut, by a cursor from its "truncated".',
    inputSchema: { type: 'object', properties: { cursor: { type: 'string' } }, required: ['cursor'] },
    annotations: { readOnlyHint: true },
  };
}
