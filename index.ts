import './gateway/no-telemetry.js';

export { ConfigError, type Problem } from './config/problem.js';
export type { Caller } from './connectors/call-context.js';
export type { OutgoingRequest } from './connectors/http/upstream.js';
export { Refusal } from './connectors/http/upstream-error.js';
export type { Next, ToolCall } from './mcp/run-tool.js';
export type { DirectiveUse, ToolDefinition, ToolResult } from './mcp/tool.js';
export type { CheckReport } from './server/check-report.js';
export { createWeft, type Weft, type WeftConfig, type WeftOptions } from './server/create-weft.js';
export type { Plugin } from './server/plugins.js';
export type { CallableTool, CallerOptions } from './server/register-tools.js';
