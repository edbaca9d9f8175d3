import type { DocumentNode } from 'graphql';
import type { SourceConfig } from '../config/source-schema.js';
import type { PlannedRequest } from '../core/approval.js';
import type { CallContext } from '../core/call-context.js';
import type { Facts } from '../core/facts.js';
import type { DiskCache } from '../core/jobs/disk-cache.js';
import type { JsonObject } from '../core/json.js';
import type { JsonBounds } from '../core/json-weight.js';
import type { GraphQLResult } from '../core/result.js';
import type { CallGuard } from './guard/call-guard.js';
import type { PersonalCredential } from './http/personal-credential.js';
import type { Upstream } from './http/upstream.js';
import type { Access } from './needs.js';

/** Runs a prepared operation. A backend's failure is in `errors`; the promise does not reject for it. */
export type RunOperation = (variables: JsonObject, context: CallContext) => Promise<GraphQLResult>;

export type PreviewedRequest = Pick<PlannedRequest, 'method' | 'path' | 'values'>;

export interface SourceOperation {
  /** `Query.getProduct` */
  field: string;
  method?: string;
  /** As the document spells it. */
  path?: string;
}

export interface SkippedOperation {
  method: string;
  path: string;
  reason: string;
}

/** How the layers above must treat a source as a whole. Each is false unless the source says so. */
export interface SourceTraits {
  /** Its SDL is Federation's, and may share types with other such sources. */
  isFederated?: boolean;
  /** Its backend is sent an operation's own text. */
  forwardsText?: boolean;
  /** Its leaves are as the backend sent them, which need not be of their declared types. */
  hasLooseLeaves?: boolean;
  /** Its config can say that a mutation only reads. */
  takesReads?: boolean;
  /** Its root fields follow `context.pageLink`. */
  pagesByLink?: boolean;
  /** The paths of its operations come from the config, where `${…}` may have put a secret into one. */
  hasSecretPaths?: boolean;
}

/** What a source declares, under its own names. Filters, renaming, links and composition are the gateway's work. */
export interface LoadedSchema {
  sdl: string;
  traits: SourceTraits;
  /** What SDL cannot say, by `Type.field` or `Type.field.argument`. */
  facts: Record<string, Facts>;
  /** Says where its requests go and how they are spelled. Two sources that differ here share no cache entry. */
  destination: string;
  /** The request behind each root field, where each has its own. */
  operations: SourceOperation[];
  skipped: SkippedOperation[];
  /** What lost precision, and why. */
  warnings: string[];
  /** What its paths are appended to, if it has paths. */
  baseUrl?: string;
  /** By root field: the groups that `tag:` can name in `include` and `exclude`. */
  tags?: ReadonlyMap<string, string[]>;
  /** The credentials that it says it takes. */
  access?: Access;
  /** Config keys that `weft add` should write, since they make better names. */
  naming?: JsonObject;
  /** The list of tools that it would give an agent by itself, as JSON. */
  ownTools?: string;
  /** The properties in a root field's answer that the schema has no place for, as `Type.property`. */
  findUndeclared?(field: string, answer: unknown): string[];
  /**
   * Does all the work that does not depend on variables. The document holds one operation that is valid for `sdl`,
   * with no named fragment, `@skip` or `@include`, and with response keys that weft chose. Variables arrive checked, with the operation's defaults applied.
   */
  prepare(document: DocumentNode): RunOperation;
  /** The requests that such a document would make, without credentials. Throws when an argument cannot be sent. */
  preview(document: DocumentNode, variables: JsonObject, bounds: JsonBounds): PreviewedRequest[];
  /** Yields events until `context.signal` aborts or the backend completes. */
  subscribe?(document: DocumentNode, variables: JsonObject, context: CallContext): AsyncIterable<GraphQLResult>;
  /** A request that shows whether the backend is there, and does nothing. Default: a GET of its base URL. */
  ping?(context: CallContext): Promise<unknown>;
  /** Ends what it keeps open besides HTTP connections. */
  close?(): Promise<void>;
}

/** What a connector is given to load one source. */
export interface SourceLoader<Config = SourceConfig> {
  name: string;
  config: Config;
  /** For HTTP requests. It goes through `guard`. */
  upstream: Upstream;
  /** For a backend call in any other protocol. */
  guard: CallGuard;
  /** For a backend that `upstream` does not reach. */
  personal?: PersonalCredential;
  disk: DiskCache;
  /** The absolute form of a path or URL from the config. */
  resolve(location: string): string;
  /**
   * The text at an absolute path or URL. A file is then watched for reloads. A URL is kept on disk for when its server
   * is down, and gets the source's credentials only when its origin is the source's own.
   * Rejects with `ConfigError` for a bad file, and `UpstreamError` for a URL that cannot be had.
   */
  read(location: string): Promise<string>;
  /** A schema that `ask` gets from the backend. It is kept on disk under `key`, and asked for again by `poll`. */
  fetchSchema(key: string, ask: (context: CallContext) => Promise<string>): Promise<string>;
  /** Has those schemas asked for again now, and the graph reloaded if one differs. */
  schemaMayHaveChanged(): void;
  /** One object for all loads of one running weft, which tells a reload from another weft in the process. */
  owner?: object;
  /** For what a backend prints. It must hold no secret. */
  log(line: string): void;
}

/** The part of a source that runs operations. */
export type SourceOperations = Pick<LoadedSchema, 'prepare' | 'subscribe'>;

/** A source as the gateway knows it. */
export interface NamedSchema extends LoadedSchema {
  name: string;
  /** For people: nothing above the connectors acts on it. */
  kind: string;
}
