import { z } from 'zod';
import type { Environment } from '../config/interpolate.js';
import { checkConfig, readConfig } from '../config/load-config.js';
import { type Config, topLevelKeys } from '../config/schema.js';
import { commonSourceKeys, type SourceConfig } from '../config/source-schema.js';
import { section } from '../config/values.js';
import { isJsonObject, type JsonObject } from '../core/json.js';
import type { SourceKind } from './kind.js';
import { findKinds, KIND_KEYS, SOURCE_KINDS } from './kinds.js';

// A config may have these on a source of any kind, where they do nothing.
const HARMLESS_KEYS = ['remoteRefs', 'websocket'];

export const sourceSchema = section({ ...KIND_KEYS, ...commonSourceKeys }).superRefine(
  (source, context) => {
    const complain = (message: string, ...path: string[]): void => context.addIssue({ code: 'custom', message, path });
    const [kind, ...others] = findKinds(source);
    if (source.basic && source.oauth) complain('has both basic and oauth. Keep one');
    if (source.login && source.oauth) complain('has both login and oauth. Keep one');
    if (source.key !== undefined && source.cert === undefined)
      complain('needs cert, the certificate of this key', 'key');
    if (lacksClientSecret(source)) complain('is required', 'oauth', 'clientSecret');
    if (!kind) return complain(`needs one of ${SOURCE_KINDS.map(({ name }) => name).join(', ')}`);
    if (others.length > 0)
      return complain(
        `has both ${[kind, ...others]
          .map(({ name }) => name)
          .sort()
          .join(' and ')}. Make each a source of its own`,
      );
    for (const key of foreignKeys(source, kind)) {
      const owners = SOURCE_KINDS.filter(({ keys }) => key in keys).map(({ name }) => name);
      complain(`is for ${owners.sort().join(' and ')} sources. Remove it`, key);
    }
    checkAccountKeys(source, kind, complain);
    kind.check?.(source, complain);
  },
  { when: ({ value }) => typeof value === 'object' && value !== null },
);

function checkAccountKeys(
  source: SourceConfig & JsonObject,
  kind: SourceKind,
  complain: (message: string, ...path: string[]) => void,
): void {
  const { personal, oauth } = source;
  if (personal && oauth) complain('has both personal and oauth. Keep one');
  const isProgram = isJsonObject(source.mcp);
  if (personal?.env && !isProgram) complain('is for an MCP program. Use header or query', 'personal', 'env');
  const hasNoQuery = source.grpc !== undefined || (source.schema !== undefined && kind.address(source) === undefined);
  if (personal?.query && hasNoQuery) complain('cannot reach this source. Use header', 'personal', 'query');
  if (oauth?.grant !== 'authorization_code' || kind.discoversOAuth) return;
  for (const key of ['authorizeUrl', 'tokenUrl', 'clientId'] as const)
    if (oauth[key] === undefined) complain('is required', 'oauth', key);
}

/** A client that acts for itself must prove who it is, which a certificate can do too (RFC 8705). */
function lacksClientSecret({ oauth, cert }: SourceConfig): boolean {
  return oauth?.grant === 'client_credentials' && oauth.clientSecret === undefined && cert === undefined;
}

function foreignKeys(source: SourceConfig & JsonObject, { name, keys }: { name: string; keys: object }): string[] {
  if (source[name] === undefined) return [];
  return Object.keys(KIND_KEYS).filter(
    (key) => source[key] !== undefined && !(key in keys) && !HARMLESS_KEYS.includes(key),
  );
}

/** The one definition of weft.yaml: the types, `weft.schema.json` and the reference page all come from it. */
export const configSchema = section({
  sources: z
    .record(
      z.string().regex(/^[A-Za-z][\w-]*$/, 'must start with a letter and hold only letters, digits, _ and -'),
      sourceSchema,
    )
    .refine((sources) => Object.keys(sources).length > 0, 'needs at least one source')
    .describe('The backends, by name. On a clash of names, the earlier one keeps its own.'),
  ...topLevelKeys,
});

/** What a user writes. */
export type ConfigInput = z.input<typeof configSchema>;

/** Checks a config that a program built. Its paths are relative to `dir`. */
export function parseConfig(input: unknown, dir = '.'): Config {
  return checkConfig(configSchema, input, dir);
}

/** Reads, interpolates and checks a config file, and reports every fault at once. */
export function loadConfig(path: string, env: Environment = process.env): Promise<Config> {
  return readConfig(configSchema, path, env);
}
