import { callerHeaders } from './caller.js';

export interface Source {
  name: string;
  /** Absent while its schema cannot be had. */
  kind?: string;
  description?: string;
  operations: { field: string; method?: string; path?: string }[];
  skipped: { method: string; path: string; reason: string }[];
}

export interface Link {
  name: string;
  from?: string;
  to: string;
}

export interface ToolSummary {
  name: string;
  summary: string;
  origin: string;
  app?: string;
  deferred: boolean;
  tokens: number;
}

export interface Overview {
  revision: number;
  version: string;
  caller?: string;
  needsToken: boolean;
  sources: Source[];
  links: Link[];
  tools: ToolSummary[];
  apps: string[];
  listTokens: number;
}

export type Tally = Record<'calls' | 'errors' | 'tokens' | 'ms' | 'hits' | 'misses', number>;

export interface Write extends Record<'at' | 'caller' | 'tool' | 'source' | 'field' | 'approval', string> {
  outcome: 'done' | 'failed' | 'unknown';
}

export interface Pulse {
  revision: number;
  writes: Write[];
  sources: Record<string, 'up' | 'down' | 'unknown' | 'missing'>;
  stepMs: number;
  series: Tally[];
  tools: Record<string, Tally>;
}

export interface Schema {
  type?: string | string[];
  description?: string;
  enum?: unknown[];
  default?: unknown;
  properties?: Record<string, Schema>;
  required?: string[];
}

export interface Definition {
  name: string;
  description: string;
  inputSchema: Schema;
}

export interface Outcome {
  ok: boolean;
  text: string;
  ms: number;
  inputTokens?: number;
  outputTokens: number;
  innerCalls?: number;
  cache: 'hit' | 'miss' | 'off';
  timeline: {
    source: string;
    method: string;
    operation?: string;
    status: number;
    bytes: number;
    start: number;
    ms: number;
  }[];
}

export class Unauthenticated extends Error {}

export const readOverview = (): Promise<Overview> => ask('overview');
export const readPulse = (tool?: string): Promise<Pulse> => ask(`pulse?${new URLSearchParams(tool ? { tool } : {})}`);
export const readDefinition = ({ name, app = '' }: ToolSummary): Promise<Definition> =>
  ask(`tool?${new URLSearchParams({ name, app })}`);
export const readScriptBody = (code: string): Promise<{ body: string }> => ask('script', JSON.stringify({ code }));

/** The arguments come as JSON text, so that a long number keeps its digits. */
export function callTool({ name, app = '' }: ToolSummary, args: string): Promise<Outcome> {
  return ask('call', `{"name":${JSON.stringify(name)},"app":${JSON.stringify(app)},"arguments":${args}}`);
}

async function ask<Answer>(path: string, body?: string): Promise<Answer> {
  const headers = new Headers(callerHeaders());
  if (body) headers.set('content-type', 'application/json');
  const response = await fetch(`console/api/${path}`, { method: body ? 'POST' : 'GET', headers, body }).catch(() => {
    throw new Error('weft cannot be reached.');
  });
  if (response.ok) return response.json();
  const answer = await response.json().catch(() => undefined);
  const message = answer?.errors?.[0]?.message ?? `weft answered ${response.status}.`;
  throw response.status === 401 ? new Unauthenticated(message) : new Error(message);
}
