import './gateway/no-telemetry.js';

export type { OutgoingRequest } from './connectors/http/upstream.js';
export type { Caller } from './core/call-context.js';
export { ConfigError, type Problem } from './core/problem.js';
export { Refusal } from './core/refusal.js';
export { createWeft, type Weft, type WeftConfig, type WeftOptions } from './create-weft.js';
export type { Next, ToolCall } from './mcp/run-tool.js';
export type { Attachment, DirectiveUse, ToolDefinition, ToolResult } from './mcp/tool.js';
export type { ApprovalRequest, Approve, CallableTool, CallerOptions } from './server/register-tools.js';
export type { Plugin } from './server/runtime/plugins.js';
export type { CheckReport } from './tooling/check-report.js';
