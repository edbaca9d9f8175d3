import type { Context } from '@opentelemetry/api';
import type { Approval, PendingWrite, PlannedRequest, Verdict, WriteReport } from './approval.js';
import type { JsonObject } from './json.js';
import { type MemoryAccount, UNMETERED } from './memory.js';

/** Who is calling. */
export interface Caller {
  /** The verified identity. Absent when callers are not checked. */
  id?: string;
  scopes: readonly string[];
  claims: JsonObject;
  /** The verified bearer token, for token exchange. */
  token?: string;
  /** The incoming request's headers, with lower-case names. */
  headers: Readonly<Record<string, string | string[] | undefined>>;
  address?: string;
  /** Whose accounts the call uses, and who may approve its writes on a page. Absent when nobody can be told to be it. */
  person?: string;
}

/** One backend request, as the console's timeline shows it. It holds no query string and no header. */
export interface UpstreamSpan {
  source: string;
  method: string;
  path: string;
  /** 0 when there was no answer. */
  status: number;
  bytes: number;
  /** On the clock of `performance.now()`. */
  start: number;
  ms: number;
}

/** What one call has cost so far. */
export interface Usage {
  upstreamCalls: number;
  upstreamBytes: number;
  /** What links have added to the result, with every repeat. */
  linkedBytes: number;
  cache: 'hit' | 'miss' | 'off';
  /** Who may be given again what was read, by the backends' `Cache-Control`. */
  reuse: 'anyone' | 'same caller' | 'nobody';
  /** The operations and tools that a script has called. Absent when no script ran. */
  innerCalls?: number;
  /** Whether a mutation has been started. */
  hasWritten: boolean;
  /** Filled only when the caller supplies the list. */
  timeline?: UpstreamSpan[];
}

/** Carries `Link` paging between a paginated list and the first backend request of each page. */
export interface PageLink {
  follow?: string;
  /** Replaces only the query of the request's own URL. */
  query?: string;
  next?: string;
  taken?: boolean;
}

/** The fields that one caller may not see, as `Type.field`. Text and untyped JSON must not carry them either. */
export interface Withheld {
  /** Under the graph's names. */
  fields: ReadonlySet<string>;
  /** Under each source's own names. */
  bySource: ReadonlyMap<string, ReadonlySet<string>>;
}

export interface WitnessedAnswer {
  method: string;
  /** Without the credentials that the source adds. */
  url: string;
  status: number;
  text(): string;
}

/** Travels with one call, from the socket to the backends. */
export interface CallContext {
  caller: Caller;
  /** Aborts when the caller goes. */
  signal?: AbortSignal;
  /** When `limits.time` ends, on the clock of `performance.now()`. */
  deadline: number;
  maxUpstreamCalls: number;
  maxLinkedBytes: number;
  maxResultBytes: number;
  maxNesting: number;
  memory: MemoryAccount;
  usage: Usage;
  /** Absent when the caller may see everything. */
  withheld?: Withheld;
  pageLink?: PageLink;
  /** Absent unless the caller wants to hear of progress. */
  onProgress?(progress: number, total?: number, message?: string): void;
  /** All the operation's variables, when a source's directive may need one that its fetch does not. */
  operationVariables?: JsonObject;
  /** Is shown each HTTP answer as it came. Only `weft check --live` sets it. */
  witness?(answer: WitnessedAnswer): void;
  /** What links have fetched for the earlier pages of a list, by link and key. */
  linkedBefore?: Map<object, Map<string, Promise<unknown>>>;
  /** Is told of a mutation before it starts, with its root fields by response key. What it returns refuses the mutation. */
  beforeWrite?(fields: ReadonlyMap<string, string>): string | undefined;
  /** Decides a write that needs a person. Absent where none can be asked. */
  approve?(write: PendingWrite): Promise<Verdict>;
  /** Set inside a script that a person has approved as a whole. */
  approval?: Approval;
  /** When set, sources add the requests that they would make, and send nothing. */
  rehearsal?: PlannedRequest[];
  onWrite?(report: WriteReport): void;
  /** Is told that the caller lacks an account, and gives the sentence that says how to connect one. */
  onMissingAccount?(account: string): string;
  /** The call's span, when it is part of a trace. */
  trace?: Context;
}

export const ANONYMOUS: Caller = { scopes: [], claims: {}, headers: {} };

/** Whoever runs weft's commands, and so has its config. */
export const LOCAL_PERSON = 'local';

/** Has the account from `weft login --schema`. */
export const SCHEMA_PERSON = 'schema';

/** Asks backends for their schemas: with its own account, or else the local user's, or else none. */
export const SCHEMA_READER: Caller = { ...ANONYMOUS, person: SCHEMA_PERSON };

export function createUsage(timeline?: UpstreamSpan[]): Usage {
  return {
    upstreamCalls: 0,
    upstreamBytes: 0,
    linkedBytes: 0,
    cache: 'off',
    reuse: 'anyone',
    hasWritten: false,
    timeline,
  };
}

/** Code that walks JSON by recursion can go this deep. */
export const DEEPEST_JSON = 1000;

/** A context with no limits of the config's, unless `overrides` sets them. */
export function createCallContext(overrides: Partial<CallContext> = {}): CallContext {
  return {
    caller: ANONYMOUS,
    deadline: Number.POSITIVE_INFINITY,
    maxUpstreamCalls: Number.POSITIVE_INFINITY,
    maxLinkedBytes: Number.POSITIVE_INFINITY,
    maxResultBytes: Number.POSITIVE_INFINITY,
    maxNesting: DEEPEST_JSON,
    memory: UNMETERED,
    usage: createUsage(),
    ...overrides,
  };
}

export function headerOf(caller: Caller, name: string): string | undefined {
  const value = Object.hasOwn(caller.headers, name) ? caller.headers[name] : undefined;
  return Array.isArray(value) ? value.join(', ') : value;
}

/** A claim by its name, or by a dotted path into nested claims. */
export function claimOf({ claims }: Caller, name: string): unknown {
  if (Object.hasOwn(claims, name)) return claims[name];
  let value: unknown = claims;
  for (const step of name.split('.')) {
    value = typeof value === 'object' && value && Object.hasOwn(value, step) ? (value as JsonObject)[step] : undefined;
  }
  return value;
}
