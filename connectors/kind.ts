import type { z } from 'zod';
import type { SourceConfig } from '../config/source-schema.js';
import type { DiskCache } from '../core/jobs/disk-cache.js';
import type { CallGuard } from './guard/call-guard.js';
import type { UpstreamError } from './guard/upstream-error.js';
import type { UpstreamResponse } from './http/exchange.js';
import type { Upstream } from './http/upstream.js';
import type { LoadedSchema, SourceLoader } from './source.js';

/** A source's config, with the keys of its kind. */
export type ConfigWith<Keys extends z.ZodRawShape> = SourceConfig & z.output<z.ZodObject<Keys>>;

/** One row of the table of kinds. It is read at every start, so it imports its libraries only when it is asked to work. */
export interface SourceKind<Keys extends z.ZodRawShape = z.ZodRawShape, Config = SourceConfig> {
  /** The key that gives a source this kind. */
  name: string;
  /** Its config keys, that one included. Each is optional, or has a default. */
  keys: Keys;
  /** Whether a source with no kind's key is of this kind. */
  isImplied?(config: Config): boolean;
  /** Finds what the keys cannot, one by one. The message follows the source's name, or that of `key`. */
  check?(config: Config, complain: (message: string, ...key: string[]) => void): void;
  /** The URL that calls go to, where the config says. A user and password in it are credentials. */
  address(config: Config): string | undefined;
  /** Whether that URL is a base that paths are appended to. Otherwise a login's path starts at its origin. */
  hasBasePath?: boolean;
  /** The modules that a thread needs to derive its schema, where they are slow to import. */
  jobModules?: URL[];
  /** Whether its server says how people sign in, so that `oauth` need not. */
  discoversOAuth?: boolean;
  /** Rejects with `ConfigError` for what the user must fix, and with `UpstreamError` when the schema cannot be had now. */
  load?(loader: SourceLoader<Config>): Promise<LoadedSchema>;
  /** In the place of `load`, for a kind whose source stands for several of other kinds. */
  expand?(expander: Expander<Config>): Promise<ExpandedSource[]>;
  /** Knows a file by its first lines, beyond doubt, and with no library. */
  inStart?(start: string, location: string, url: string | undefined): DetectedSource | undefined;
  /** For `weft add`, and for serving with no config. */
  detector?(): Promise<Detector>;
}

export interface Expander<Config = SourceConfig> {
  config: Config;
  disk: DiskCache;
  /** A file that the config names, which is then watched for reloads. */
  read(path: string): Promise<{ file: string; text: string }>;
  /** Takes a source name that is legal and free: this one, if it can. */
  claimName(wanted: string): string;
}

export interface ExpandedSource {
  name: string;
  config: SourceConfig;
}

/** Gives a kind's functions the type of its keys. */
export function defineKind<Keys extends z.ZodRawShape>(
  kind: SourceKind<Keys, ConfigWith<Keys>>,
): SourceKind<Keys, ConfigWith<Keys>> {
  return kind;
}

/** The config keys that say what a source is. The first is its kind's. */
export type DetectedSource = Record<string, unknown>;

/** What a file that lists several sources has, each under the name that it has there. */
export interface DetectedSources {
  sources: [name: string, source: DetectedSource][];
  warnings: string[];
}

/** Each method gives undefined for what is not of its kind. None may send a request that could be a write. */
export interface Detector {
  /** `location` is the text's path or URL. `url` is where the user says that requests go. */
  inText?(text: string, location: string, url: string | undefined): DetectedSource | undefined;
  severalIn?(text: string, location: string): DetectedSources | undefined;
  /** For a server that does not answer HTTP/1.1. */
  withoutHttp?(url: string, probe: Probe): Promise<DetectedSource | undefined>;
  /** Where servers usually publish such a text, under their base URL. */
  usualPaths?: string[];
  /** Places that are tried only when no kind has found anything in its usual ones. */
  rarerPaths?: string[];
  /** Where a page for people says that such a text is. */
  linkedFrom?(page: string): string[];
  atUrl?(url: string, probe: Probe): Promise<DetectedSource | undefined>;
  /** Looks in the usual places under a base URL, which ends in a slash. */
  underUrl?(base: string, probe: Probe): Promise<DetectedSource | undefined>;
  /** The last resort: takes a URL's answer for data, and not for a description. */
  inAnswer?(text: string, location: string, wishes: Wishes): DetectedSource | undefined;
}

export interface Wishes {
  /** Where the user says that requests go. */
  url?: string;
  /** Has a file written beside the config, and gives its path from there. Absent when there is no config. */
  keepFile?(name: string, text: string): string;
}

/** How a detector asks a server. */
export interface Probe {
  config: SourceConfig;
  guard: CallGuard;
  upstream: Upstream;
  /** Whether the user's credentials are for another origin. */
  anonymous: boolean;
  /** The answer to a GET, whatever its status. Undefined when there is none. */
  get(url: string, headers: Record<string, string>): Promise<UpstreamResponse | undefined>;
  /** Keeps a refusal for the final message, and throws when the server cannot be reached at all. */
  note(error: UpstreamError): undefined;
}
