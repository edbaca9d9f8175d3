import type { Config } from '../config/schema.js';
import type { CallContext, Caller } from '../core/call-context.js';
import type { JsonObject } from '../core/json.js';
import type { GraphQLResult, ResultError } from '../core/result.js';
import type { Answer } from '../gateway/answer.js';
import type { Gateway } from '../gateway/gateway.js';
import type { Operation } from '../gateway/operation/compile-operation.js';
import type { Budget } from './budget/budget.js';

/** Several hosts refuse, or silently drop, the tools past this many. */
export const MOST_LISTED = 128;

export type JsonSchema = { [keyword: string]: unknown };
export type ObjectSchema = { type: 'object'; properties: Record<string, JsonSchema>; required?: string[] } & JsonSchema;

/** A tool as `tools/list` shows it. */
export interface ToolDefinition {
  name: string;
  description: string;
  inputSchema: ObjectSchema;
  outputSchema?: ObjectSchema;
  annotations?: { title?: string; readOnlyHint?: boolean; destructiveHint?: boolean; idempotentHint?: boolean };
  _meta?: JsonObject;
}

export type TextContent = { type: 'text'; text: string };

/** A file as MCP carries it, in base64. */
export type Attachment =
  | { type: 'image' | 'audio'; mimeType: string; data: string }
  | { type: 'resource'; resource: { uri: string; mimeType: string; blob: string } };

/** A tool's answer as MCP carries it. */
export type ToolResult = {
  /** What a client gets has the `attachments` here too, after the text. A plugin's hook gets them apart. */
  content: TextContent[];
  attachments?: Attachment[];
  isError?: boolean;
  structuredContent?: JsonObject;
  _meta?: JsonObject;
};

/** What running an operation gave, before it is fitted to the budget. */
export type OperationOutcome = Answer | (GraphQLResult & JsonObject);

export interface ToolOutput {
  text: string;
  /** The text's count, when it is already known. */
  tokens?: number;
  isError: boolean;
  structured?: JsonObject;
  meta?: JsonObject;
  attachments?: Attachment[];
  /** For a script: what the text was written from, unless a plugin has had its hands on it. */
  answer?: Answer;
}

export interface ToolContext extends CallContext {
  /** Set when a script makes the call. It is then given the whole result, as JSON. */
  script?: ScriptHost;
}

/** Runs the scripts of one call, which share its worker, its limits and its list of writes. */
export interface ScriptHost {
  run(script: Script, context: ToolContext): Promise<ScriptResult>;
  /** Is shown each answer before plugins can change it. */
  notice(answer: Answer): void;
}

export interface Script {
  /** JavaScript, as the sandbox takes it. */
  code: string;
  /** A `body` is one expression. A `module` has its default export called, and `exports` only has them read. */
  form: 'body' | 'module' | 'exports';
  args?: JsonObject;
  /** As its author wrote it, for quoting a line. */
  written: string;
  /** Why it may not write, if it may not. */
  writeRefusal?: string;
  graphql(query: string, variables: JsonObject, context: ToolContext): Promise<ToolOutput>;
  callTool(name: string, args: JsonObject, context: ToolContext): Promise<ToolOutput>;
}

/** Its `data` is whatever the script returned. */
export type ScriptResult = { data?: unknown; errors?: ResultError[] } & JsonObject;

/** One use of a plugin's directive in a curated operation. */
export interface DirectiveUse {
  name: string;
  arguments: JsonObject;
  /** The response keys that lead to the field that carries it. Empty on the operation itself. */
  path: string[];
}

export interface Tool extends Pick<Operation, 'demands'> {
  definition: ToolDefinition;
  origin: 'built-in' | 'curated' | 'generated' | 'app';
  /** Left out of the list; `search` finds it. */
  deferred?: boolean;
  /** What its author called a curated operation or script, when this tool is no more than that. */
  writtenName?: string;
  /** The root fields that it runs. */
  fields: string[];
  /** Absent when the operation is made for each call. */
  operation?: Operation;
  directives?: DirectiveUse[];
  run(args: JsonObject, context: ToolContext): Promise<ToolOutput>;
}

/** What tools are built from. */
export interface ToolServices {
  config: Config;
  gateway: Gateway;
  budget: Budget;
  /** The name of the tool `run`, if this caller may use it. */
  runToolFor?(caller: Caller): string | undefined;
}
