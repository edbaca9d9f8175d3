import { ConfigError } from '../core/problem.js';

export interface SourceFlags {
  url?: string;
  header?: string[];
  bearer?: string;
  basic?: string;
  ca?: string;
  cert?: string;
  key?: string;
  schema?: string;
  fixed?: string[];
  names?: string;
  include?: string[];
  exclude?: string[];
  prefix?: string;
  reads?: string[];
  undeclared?: boolean;
  mutations?: string;
  approve?: string | true;
  auto?: boolean;
}

/** The flags that name a file, and are keys of the same name. */
export const FILE_FLAGS = ['ca', 'cert', 'key', 'schema'];

export function headersOf({ header = [], bearer }: Pick<SourceFlags, 'header' | 'bearer'>): Record<string, string> {
  const pairs = header.map((text) => {
    const [, name, value] = /^\s*([\w!#$%&'*+.^`|~-]+)\s*[:=]\s*([\t\x20-\xff]*?)\s*$/.exec(text) ?? [];
    if (!name) throw new ConfigError('A --header is written "Name: value".');
    return [name.toLowerCase(), value];
  });
  return { ...Object.fromEntries(pairs), ...(bearer && { authorization: `Bearer ${bearer}` }) };
}

export function userOf(flag: string, text: string): { username: string; password: string } {
  // A variable's default has a colon of its own.
  const [, username, password] = /^((?:\$\{[^}]*\}|(?!\$\{)[^:])*):(.*)$/s.exec(text) ?? [];
  if (username === undefined || password === undefined) throw new ConfigError(`${flag} is written user:password.`);
  return { username, password };
}

/** The flags that let weft in, as keys of a source. */
export function accessKeys(flags: SourceFlags): Record<string, unknown> {
  const { basic, ca, cert, key } = flags;
  const headers = headersOf(flags);
  if (basic !== undefined && headers.authorization)
    throw new ConfigError('--basic and --bearer, or an authorization header, exclude each other. Keep one.');
  return {
    ...(Object.keys(headers).length > 0 && { headers }),
    ...(basic !== undefined && { basic: userOf('--basic', basic) }),
    ...(ca && { ca }),
    ...(cert && { cert }),
    ...(key && { key }),
  };
}

function fixedOf(pairs: string[]): Record<string, string> {
  const entries = pairs.map((pair) => {
    const [, name, value] = /^([^=]+)=(.*)$/s.exec(pair) ?? [];
    if (!name) throw new ConfigError('--fixed is written name=value.');
    return [name, value];
  });
  return Object.fromEntries(entries);
}

/** The flags as keys of a source, leaving out those that were not given. */
export function sourceKeys(flags: SourceFlags): Record<string, unknown> {
  const globs = (lists: string[]): string[] => lists.flatMap((list) => list.split(',')).map((glob) => glob.trim());
  return {
    ...(flags.schema && { schema: flags.schema }),
    ...accessKeys(flags),
    ...(flags.fixed && { fixed: fixedOf(flags.fixed) }),
    ...(flags.names && { names: flags.names }),
    ...(flags.include && { include: globs(flags.include) }),
    ...(flags.exclude && { exclude: globs(flags.exclude) }),
    ...(flags.reads && { reads: globs(flags.reads) }),
    ...(flags.undeclared && { undeclared: true }),
    ...(flags.prefix && { prefix: flags.prefix }),
  };
}

/** The flags as keys of `tools`. */
export function toolKeys({ mutations, approve, auto }: SourceFlags): Record<string, unknown> {
  return { ...(mutations && { mutations }), ...(approve && { approve: approvalOf(approve) }), ...(auto && { auto }) };
}

function approvalOf(given: string | true): boolean | string | string[] {
  if (given === true || given === 'true' || given === 'all') return true;
  if (given === 'false') return false;
  if (given === 'destructive') return given;
  if (/[/\\]|\.(json|ya?ml|graphql|proto)$/i.test(given))
    throw new ConfigError(
      `--approve took "${given}" for its globs. Put it after the sources, or write --approve=true.`,
    );
  return given.split(',').map((glob) => glob.trim());
}
