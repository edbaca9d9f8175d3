import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { cpus, tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const START_MS = 600_000;
const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));
export const CLI = here('../../cli/main.js');
export const MACHINE = `${cpus().length} × ${cpus()[0]?.model}, Node ${process.versions.node}`;

export interface Gauges {
  /** User and system time so far, in microseconds. */
  cpu: number;
  rss: number;
  peakRss: number;
  /** After a garbage collection. */
  heap: number;
  /** Milliseconds for which the event loop was held, since the reading that asked to `watchTurns`. */
  longestTurn: number;
}

export interface Child {
  process: ChildProcess;
  /** The first group of the first match in what it prints from now on. */
  waitFor(pattern: RegExp): Promise<string>;
  gauges(options?: { collect: boolean; watchTurns?: boolean }): Promise<Gauges>;
  stop(signal?: NodeJS.Signals): Promise<void>;
}

const running = new Set<ChildProcess>();
const folders: string[] = [];
process.on('exit', () => {
  for (const child of running) child.kill('SIGKILL');
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
});
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(130));

/** Starts a program, which ends at the latest when this one does. A Node script is kept on loopback, and can be measured. */
export function startChild(program: string, args: string[], env: Record<string, string> = {}): Child {
  const isScript = program.endsWith('.js');
  const preload = [
    '--expose-gc',
    '--require',
    here('../../../test/support/loopback-only.cjs'),
    '--import',
    new URL('./gauges.js', import.meta.url).href,
  ];
  const child = spawn(isScript ? process.execPath : program, isScript ? [...preload, program, ...args] : args, {
    env: { ...process.env, APOLLO_TELEMETRY_DISABLED: 'true', NODE_ENV: 'production', ...env },
    stdio: isScript ? ['pipe', 'pipe', 'pipe', 'ipc'] : 'pipe',
  });
  running.add(child);
  const closed = once(child, 'close').then(() => void running.delete(child));
  child.stdout?.resume();
  child.stderr?.resume();
  return {
    process: child,
    waitFor: (pattern) =>
      new Promise((resolve, reject) => {
        let text = '';
        const fail = (): void => reject(new Error(`${program} did not print ${pattern}:\n${text.slice(-2000)}`));
        const timer = setTimeout(fail, START_MS).unref();
        function read(chunk: Buffer): void {
          text = text.slice(-4000) + chunk;
          const match = pattern.exec(text);
          if (!match) return;
          clearTimeout(timer);
          for (const stream of [child.stdout, child.stderr]) stream?.off('data', read);
          resolve(match[1] ?? match[0]);
        }
        for (const stream of [child.stdout, child.stderr]) stream?.on('data', read);
        void closed.then(fail);
      }),
    async gauges(options = { collect: false }) {
      child.send(options);
      return (await once(child, 'message'))[0];
    },
    stop(signal = 'SIGKILL') {
      child.kill(signal);
      return closed;
    },
  };
}

/** Starts a script that prints `listening on <url>`. */
export async function startListening(script: string | URL, ...args: string[]): Promise<Child & { url: string }> {
  const child = startChild(typeof script === 'string' ? script : fileURLToPath(script), args);
  return { ...child, url: await child.waitFor(/listening on (\S+)\n/) };
}

export async function startWeft(config: string, cacheDir: string, port = 0): Promise<Child & { url: string }> {
  const child = startChild(CLI, ['serve', '--config', config, '--port', String(port)], { WEFT_CACHE_DIR: cacheDir });
  return { ...child, url: await child.waitFor(/"url":"([^"]+)"/) };
}

export async function startRedis(port: number): Promise<Child> {
  const child = startChild('redis-server', [
    '--port',
    String(port),
    '--bind',
    '127.0.0.1',
    '--save',
    '',
    '--dir',
    scratch(),
  ]);
  await child.waitFor(/Ready to accept/);
  return child;
}

/** A temporary folder with these files. What is not text is written as JSON. */
export function scratch(files: Record<string, unknown> = {}): string {
  const folder = mkdtempSync(join(tmpdir(), 'weft-bench-'));
  folders.push(folder);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), typeof content === 'string' ? content : JSON.stringify(content));
  }
  return folder;
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}
