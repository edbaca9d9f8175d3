import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Config } from '../config/schema.js';
import { isHttpUrl } from '../config/values.js';
import { findKinds } from '../connectors/kinds.js';
import type { JsonObject } from '../core/json.js';
import {
  allowsAdHocWrites,
  executeDefinition,
  introspectDefinition,
  moreDefinition,
  runDefinition,
  searchDefinition,
} from './built-in/definitions.js';
import type { Listing } from './create-server.js';
import { instructionsFor } from './instructions.js';
import { inProfile } from './json-schema/profile.js';

const FOLDERS = ['operations', 'prompts', 'apps'] as const;

/** What the toolbox will list, if the config alone decides that. */
export function earlyListing(config: Config): Listing | undefined {
  if (mayHaveOtherTools(config) || !hasPlainSources(config)) return undefined;
  const { tools } = config;
  const execute = executeDefinition(allowsAdHocWrites(tools), tools);
  const run = tools.run === false ? [] : [runDefinition('run', execute.annotations)];
  const definitions = [searchDefinition(), introspectDefinition(), execute, ...run, moreDefinition()].map(
    (definition) => ({ ...definition, inputSchema: inProfile(definition.inputSchema, tools.profile) }),
  );
  const names = definitions.map(({ name }) => name);
  const sources = Object.entries(config.sources).map(([name, { description }]) => ({ name, description }));
  return {
    tools: new Set(names),
    isPublic: !config.auth,
    list: () => definitions,
    instructions: instructionsFor(
      { sources, links: Object.keys(config.links) },
      Object.fromEntries(names.map((name) => [name, name])),
    ),
  };
}

function mayHaveOtherTools(config: Config): boolean {
  const { tools, plugins, auth, file, dir } = config;
  const hasFolder = FOLDERS.some((name) => config[name] !== undefined || (file && existsSync(resolve(dir, name))));
  const adjustsTools =
    Object.keys(tools.define).length > 0 || Object.keys(auth?.scopes ?? {}).some((pattern) => !pattern.includes('.'));
  return hasFolder || adjustsTools || plugins.length > 0 || Boolean(tools.auto) || !tools.discovery;
}

/** One that stands for several has names that only its file knows, and a missing file should stop the start at once. */
function hasPlainSources({ sources, dir }: Config): boolean {
  return Object.values(sources).every((source) => {
    const [kind] = findKinds(source);
    const location = (source as JsonObject)[kind?.name ?? ''];
    return !kind?.expand && (typeof location !== 'string' || isHttpUrl(location) || existsSync(resolve(dir, location)));
  });
}
