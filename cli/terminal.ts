import { createInterface } from 'node:readline/promises';
import { Writable } from 'node:stream';
import { text } from 'node:stream/consumers';
import type { Asker } from '../mcp/elicitation.js';
import { warn } from './run-command.js';

/** A line from the terminal. Undefined when the person leaves without one. */
async function readLine(
  prompt: string,
  { isSecret, signal }: { isSecret?: boolean; signal?: AbortSignal },
): Promise<string | undefined> {
  const output = isSecret ? new Writable({ write: (_chunk, _encoding, done) => done() }) : process.stderr;
  const lines = createInterface({ input: process.stdin, output, terminal: true });
  const left = new Promise<undefined>((resolve) =>
    lines.on('close', () => resolve(undefined)).on('SIGINT', () => lines.close()),
  );
  if (isSecret) process.stderr.write(prompt);
  const line = await Promise.race([lines.question(prompt, { signal }).catch(() => undefined), left]);
  lines.close();
  if (isSecret || line === undefined) warn('');
  return line;
}

/** Absent unless a person can be typing: a "y" from a pipe is nobody's approval. */
export function terminalAsker(): Asker | undefined {
  if (!process.stdin.isTTY) return undefined;
  return {
    via: 'terminal',
    takesForms: true,
    takesUrls: false,
    async ask({ message }, signal) {
      warn(`${message}\n`);
      const line = await readLine('Approve? [y/N] ', { signal });
      if (line === undefined) return 'cancel';
      return /^y(es)?$/i.test(line.trim()) ? 'accept' : 'decline';
    },
  };
}

/** Typed unseen, or piped in. */
export async function readSecret(prompt: string): Promise<string> {
  return process.stdin.isTTY ? ((await readLine(prompt, { isSecret: true })) ?? '') : text(process.stdin);
}
