import { resolve } from 'node:path';
import { decodeText, readText } from '../config/read-text.js';
import type { SourceConfig } from '../config/source-schema.js';
import { isHttpUrl } from '../config/values.js';
import { type CallContext, createCallContext, SCHEMA_READER } from '../core/call-context.js';
import { type DiskCache, defaultCacheDir } from '../core/jobs/disk-cache.js';
import type { JsonObject } from '../core/json.js';
import { sha256 } from '../core/sha256.js';
import type { Account } from './accounts/account.js';
import type { ExpandedConfig } from './expand-sources.js';
import { createFetchedSchemas, type FetchedSchemas } from './fetched-schemas.js';
import { withFixed } from './fixed/with-fixed.js';
import { createCallGuard, type GuardOptions } from './guard/call-guard.js';
import type { SourceState } from './guard/circuit-breaker.js';
import { createConnections } from './http/connections.js';
import type { SharedStore } from './http/token-vault.js';
import { createUpstream, type Upstream, type UpstreamOptions } from './http/upstream.js';
import type { SourceKind } from './kind.js';
import { findKinds } from './kinds.js';
import { explainRefusal } from './needs.js';
import type { LoadedSchema, NamedSchema, SourceLoader } from './source.js';
import { withOwnCredentialHidden } from './with-own-credential-hidden.js';
import { withRehearsal } from './with-rehearsal.js';

// A backend that hangs must not hold up the start of all the others for its whole timeout, retries included.
const SCHEMA_FETCH_MS = 30_000;

export interface LoadOptions extends Pick<GuardOptions, 'observe'>, Pick<UpstreamOptions, 'rewrite'> {
  disk: DiskCache;
  /** Fails rather than use a kept copy of a remote schema. */
  refresh?: boolean;
  onFile?(file: string): void;
  /** Where replicas agree on who renews a token. */
  store?: SharedStore;
  /** For the sources that each person calls with an account of their own. */
  accounts?: ReadonlyMap<string, Account>;
  logger?: { info(fields: object, message: string): void };
  /** Is told when a token cannot be kept. */
  storeLogger?: { error(message: string): void };
}

export interface Source extends NamedSchema, Pick<Upstream, 'redact'> {
  config: SourceConfig;
  /** Where its requests go, for a report. */
  origin?: string;
  fetched: FetchedSchemas;
  account?: Account;
  state(): SourceState;
  /** Its `ping`, or a GET of its base URL. Absent when it has neither. */
  knock?(context: CallContext): Promise<unknown>;
  close(): Promise<void>;
}

/** Rejects with `ConfigError` for what the user must fix, and with `UpstreamError` when the schema cannot be had now. */
export async function loadSource(name: string, root: ExpandedConfig, options: LoadOptions): Promise<Source> {
  const config = root.sources[name] as SourceConfig;
  const kind = findKinds(config)[0] as SourceKind;
  const address = kind.address(config);
  const absolute = (location: string): string => (isHttpUrl(location) ? location : resolve(root.dir, location));
  const readFile = (file: string): Promise<string> => {
    options.onFile?.(file);
    return readText(file);
  };
  const connections = await createConnections(config, (path) => readFile(absolute(path)));
  const guard = createCallGuard({ source: name, config, observe: options.observe });
  const account = options.accounts?.get(root.parents?.get(name) ?? name);
  let loaded: LoadedSchema | undefined;
  const baseUrl = (): string | undefined =>
    loaded?.baseUrl ?? (kind.hasBasePath ? address : URL.parse(address ?? '')?.origin);
  const upstream = createUpstream({
    source: name,
    address,
    config,
    connections,
    guard,
    personal: account,
    rewrite: options.rewrite,
    baseUrl,
    keeping: {
      dir: root.cache.dir ? resolve(root.dir, root.cache.dir) : defaultCacheDir(),
      store: options.store,
      warn: (message) => options.storeLogger?.error(message),
    },
    explainRefusal: () => explainRefusal(loaded?.access, config),
  });
  const fetched = createFetchedSchemas(options.disk, options.refresh ?? false);
  const ownOrigin = URL.parse(address ?? String((config as JsonObject)[kind.name]))?.origin;
  if (ownOrigin) connections.own(ownOrigin);
  const loadContext = () => createCallContext({ caller: SCHEMA_READER, deadline: performance.now() + SCHEMA_FETCH_MS });

  async function download(location: string): Promise<string> {
    const url = new URL(location);
    // Without `url`, only the document itself says where a login's path leads.
    const cannotLogIn = config.login?.post.startsWith('/') === true && address === undefined;
    const anonymous = url.origin !== ownOrigin || config.oauth?.grant === 'token_exchange' || cannotLogIn;
    const headers = { accept: 'application/json, application/yaml, */*' };
    const response = await upstream.send(
      { method: 'GET', url: url.href, headers, safe: true, anonymous },
      loadContext(),
    );
    const declaresCharset = /charset=(?!"?utf-?8)/i.test(String(response.headers['content-type']));
    return declaresCharset ? response.text() : decodeText(response.body, url.origin + url.pathname);
  }

  const loader: SourceLoader = {
    name,
    config,
    upstream,
    guard,
    personal: account,
    disk: options.disk,
    resolve: absolute,
    read: (location) => (isHttpUrl(location) ? fetched.get(location, () => download(location)) : readFile(location)),
    fetchSchema: (key, ask) => fetched.get(key, () => ask(loadContext())),
    schemaMayHaveChanged: fetched.suspect,
    owner: options.store,
    log: (line) => options.logger?.info({ source: name, line }, 'backend output'),
  };
  try {
    if (!kind.load) throw new Error(`${name} stands for several sources, and must be expanded first.`);
    loaded = await kind.load(loader);
    const inPaths = loaded.traits.hasSecretPaths ? root.variablesIn('sources', name, kind.name) : [];
    if (account) loaded = withOwnCredentialHidden(loaded, account);
    loaded = withRehearsal(loaded, loader, { address, inPaths, isRewritten: options.rewrite !== undefined });
    loaded = await withFixed(loaded, loader, (key) => root.locate('sources', name, 'fixed', key));
    await fetched.keep();
    async function close(): Promise<void> {
      await loaded?.close?.();
      await upstream.close();
    }
    // Two deployments may keep different certificates at one path.
    const certificate = config.cert && (await readFile(absolute(config.cert)));
    const destination = certificate ? sha256(loaded.destination, certificate) : loaded.destination;
    const { redact } = upstream;
    const base = URL.parse(baseUrl() ?? '') ?? undefined;
    const origin = base?.origin;
    const knock: Source['knock'] =
      base && ((context) => upstream.send({ method: 'GET', url: base.origin + base.pathname, safe: true }, context));
    return {
      ...loaded,
      traits: { ...loaded.traits, takesReads: 'reads' in kind.keys },
      destination,
      origin,
      knock: loaded.ping ?? knock,
      name,
      kind: kind.name,
      config,
      fetched,
      account,
      state: guard.state,
      redact,
      close,
    };
  } catch (error) {
    await loaded?.close?.();
    await upstream.close();
    throw error;
  }
}
