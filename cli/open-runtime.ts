import { findConfigFile } from '../config/load-config.js';
import type { Config } from '../config/schema.js';
import { isPersonal } from '../config/source-schema.js';
import { ConfigError, formatProblem } from '../core/problem.js';
import type { Runtime, RuntimeOptions } from '../server/runtime/runtime.js';
import { createLogger } from '../server/telemetry/logger.js';
import { warn } from './run-command.js';

const QUIET_MS = 700;

export interface ConfigFlags {
  config?: string;
  refresh?: boolean;
}

export function configFile({ config }: ConfigFlags): string {
  const file = config ?? findConfigFile();
  if (file) return file;
  throw new ConfigError(
    'There is no weft.yaml here. Make one with `weft add <url or file>`, name one with -c, or try `weft demo`.',
  );
}

/** Loads the graph. On a terminal, a load that takes a while says what it is doing. */
export async function openRuntime(origin: string | Config, options: RuntimeOptions): Promise<Runtime> {
  // A server on stdio answers its host before it needs this.
  const { createRuntime } = await import('../server/runtime/runtime.js');
  if (!process.stderr.isTTY) return createRuntime(origin, options);
  const started = performance.now();
  const clear = (): boolean => process.stderr.write('\r\x1b[K');
  let step = '';
  const ticker = setInterval(() => {
    const ms = performance.now() - started;
    // The cursor is left at the start of the line, so that a log line overwrites this one.
    if (ms > QUIET_MS) process.stderr.write(`\r\x1b[K${step} … ${Math.round(ms / 1000)}s\r`);
  }, 250);
  const onProgress = (next: string): void => {
    step = next;
  };
  return createRuntime(origin, { ...options, onProgress }).finally(() => {
    clearInterval(ticker);
    clear();
  });
}

/** For a command that does one thing and ends. What is wrong with the config goes to stderr, unless `quiet`. */
export async function withRuntime(
  flags: ConfigFlags & { quiet?: boolean; tolerant?: boolean; thorough?: boolean; usesStore?: boolean },
  work: (runtime: Runtime) => Promise<number> | number,
): Promise<number> {
  // The servers that share the store must learn of a refresh token that this command spends, and accounts are kept there.
  const rotatesTokens = ({ sources }: Config): boolean =>
    Object.values(sources).some((source) => source.oauth?.grant === 'refresh_token' || isPersonal(source));
  const adjust = (config: Config): Config =>
    flags.usesStore || rotatesTokens(config) ? config : { ...config, cache: { ...config.cache, redis: '' } };
  const runtime = await openRuntime(configFile(flags), {
    logger: createLogger('silent'),
    storeLogger: createLogger('error'),
    refresh: flags.refresh,
    tolerant: flags.tolerant,
    thorough: flags.thorough,
    adjust,
  });
  try {
    const problems = flags.quiet ? [] : runtime.current().problems.filter(({ severity }) => severity !== 'note');
    for (const problem of problems) warn(`${problem.severity}: ${formatProblem(problem)}`);
    return await work(runtime);
  } finally {
    await runtime.close();
  }
}
