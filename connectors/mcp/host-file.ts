import { homedir } from 'node:os';
import { basename, dirname, resolve } from 'node:path';
import { isHttpUrl } from '../../config/values.js';
import { isJsonObject, type JsonObject } from '../../core/json.js';
import type { DetectedSource, DetectedSources } from '../kind.js';
import { graphqlName } from '../openapi/names.js';
import { parseDocument } from '../openapi/parse-document.js';

// As hosts write a variable: `${NAME}`, `${env:NAME}`, or VS Code's `${input:name}`.
const VARIABLE = /\$\{(?:env|input):([^{}]+)\}/g;
const PLACE = /\$\{(workspaceFolder|workspaceRoot|userHome)\}/g;
const IS_WEFT = /(^|[\\/])weft(-router)?(@[\w.-]+|\.cmd)?$/;

/** The servers in a host's config, such as `claude_desktop_config.json`, `.mcp.json` or VS Code's `mcp.json`. */
export function readHostFile(text: string, location: string): DetectedSources | undefined {
  if (!/"(mcpServers|servers)"\s*:\s*\{/.test(text)) return undefined;
  const file = parseDocument(text, location);
  const isDocument = !isJsonObject(file) || file.openapi !== undefined || file.asyncapi !== undefined;
  const servers = isDocument
    ? undefined
    : (file.mcpServers ?? file.servers ?? (file.mcp as JsonObject | undefined)?.servers);
  if (!isJsonObject(servers)) return undefined;
  const found: DetectedSources = { sources: [], warnings: [] };
  const workspace = workspaceOf(location);
  for (const [name, entry] of Object.entries(servers)) {
    const settings = withVariables(entry, workspace) as JsonObject;
    const source = isJsonObject(entry) ? sourceOf(settings, workspace) : 'it is no map';
    if (typeof source === 'string') {
      found.warnings.push(`${JSON.stringify(name)} is left out: ${source}.`);
      continue;
    }
    found.sources.push([name, { ...source, ...filtersOf(settings) }]);
  }
  return found;
}

/** Or why it cannot be one. */
function sourceOf(entry: JsonObject, workspace: string): DetectedSource | string {
  const { command, args, env, envFile, cwd, headers, type } = entry;
  const url = entry.url ?? entry.serverUrl ?? entry.httpUrl;
  const isFilled = (value: unknown): boolean => Object.keys(value ?? {}).length > 0;
  if (entry.disabled === true || entry.enabled === false) return 'it is switched off';
  if (typeof command === 'string') {
    const words = [command, args].flat().map(String);
    if (words.some((word) => IS_WEFT.test(word)) && words.includes('--stdio')) return 'it is weft itself';
    return {
      mcp: {
        command,
        ...(isFilled(args) && { args }),
        ...(isFilled(env) && { env }),
        ...(envFile ? { envFile: pathIn(workspace, String(envFile)) } : {}),
        ...(cwd ? { cwd } : {}),
      },
    };
  }
  if (type === 'sse' || (type === undefined && /\/sse\/?(\?|$)/.test(String(url)) && !entry.httpUrl))
    return 'it uses the old HTTP+SSE transport, and weft speaks Streamable HTTP';
  if (typeof url !== 'string' || !(isHttpUrl(url) || url.startsWith('${'))) return 'it has neither a command nor a URL';
  return { mcp: url, ...(isFilled(headers) && { headers }) };
}

/** The tools that the person has switched off stay off. */
function filtersOf({ includeTools, disabledTools, excludeTools }: JsonObject): JsonObject {
  const fieldsOf = (tools: unknown): string[] =>
    Array.isArray(tools) ? tools.map((tool) => graphqlName(String(tool))) : [];
  const [include, exclude] = [fieldsOf(includeTools), [disabledTools, excludeTools].flatMap(fieldsOf)];
  return { ...(include.length > 0 && { include }), ...(exclude.length > 0 && { exclude }) };
}

/** A host keeps a project's file in the project's folder, or in a hidden one inside it. */
function workspaceOf(location: string): string {
  const folder = dirname(resolve(location));
  return basename(folder).startsWith('.') ? dirname(folder) : folder;
}

/** The config may be in another folder than the host's project. A variable may stand for a whole path. */
function pathIn(workspace: string, path: string): string {
  return path.startsWith('${') ? path : resolve(workspace, path);
}

function withVariables(value: unknown, workspace: string): unknown {
  if (typeof value === 'string')
    return value
      .replace(PLACE, (_, name: string) => (name === 'userHome' ? homedir() : workspace))
      .replace(VARIABLE, (_, name: string) => `\${${name.replace(/\W/g, '_')}}`);
  if (Array.isArray(value)) return value.map((item) => withVariables(item, workspace));
  if (!isJsonObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, withVariables(member, workspace)]));
}
