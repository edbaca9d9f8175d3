import { createInterface } from 'node:readline';
import { Pool } from 'undici';
import { percentile } from '../../tooling/summarize-log.js';
import type { Child } from './child.js';

export const IN_FLIGHT = 16;
const ROUNDS = { warmUp: 2, measured: 5 };

/** Calls a tool and gives its text. It rejects on any error, so that no failure is timed as a success. */
export type Call = (tool: string, args: object) => Promise<string>;

interface Reply {
  id?: number;
  result?: { isError?: boolean; content?: { text: string }[] };
}

function textOf(reply: Reply): string {
  if (!reply.result || reply.result.isError) throw new Error(JSON.stringify(reply).slice(0, 500));
  return reply.result.content?.[0]?.text ?? '';
}

export function httpCaller(url: string, { revision = '2025-11-25', headers = {} } = {}): Call {
  const pool = new Pool(new URL(url).origin, { connections: IN_FLIGHT });
  const envelope = {
    'io.modelcontextprotocol/protocolVersion': revision,
    'io.modelcontextprotocol/clientCapabilities': {},
  };
  const common = {
    'content-type': 'application/json',
    accept: 'application/json, text/event-stream',
    'mcp-protocol-version': revision,
    'mcp-method': 'tools/call',
    ...headers,
  };
  return async (name, args) => {
    const params = { name, arguments: args, _meta: revision >= '2026' ? envelope : undefined };
    const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'tools/call', params });
    const text = await (
      await pool.request({ path: '/mcp', method: 'POST', headers: { ...common, 'mcp-name': name }, body })
    ).body.text();
    return textOf(JSON.parse(text.slice(text.indexOf('{'))));
  };
}

export async function stdioCaller({ process: child }: Child): Promise<Call> {
  const waiting = new Map<unknown, (reply: Reply) => void>();
  let lastId = 0;
  const send = (message: object): unknown => child.stdin?.write(`${JSON.stringify({ jsonrpc: '2.0', ...message })}\n`);
  const ask = (method: string, params: object): Promise<Reply> =>
    new Promise((resolve) => {
      waiting.set(++lastId, resolve);
      send({ id: lastId, method, params });
    });
  createInterface({ input: child.stdout as NodeJS.ReadableStream }).on('line', (line) => {
    const reply: Reply = JSON.parse(line);
    waiting.get(reply.id)?.(reply);
    waiting.delete(reply.id);
  });
  await ask('initialize', {
    protocolVersion: '2025-06-18',
    capabilities: {},
    clientInfo: { name: 'bench', version: '1' },
  });
  send({ method: 'notifications/initialized' });
  return async (name, args) => textOf(await ask('tools/call', { name, arguments: args }));
}

export interface Figures {
  /** Microseconds of the server's CPU for one call. */
  cpu: number;
  perSecond: number;
  p50: number;
  p99: number;
}

/** Makes a fixed number of calls, `inFlight` at a time. */
export async function measure(
  server: Child,
  calls: number,
  call: (turn: number) => Promise<unknown>,
  inFlight: number = IN_FLIGHT,
): Promise<Figures> {
  const times: number[] = [];
  const before = await server.gauges();
  const started = performance.now();
  let turn = 0;
  async function worker(): Promise<void> {
    while (turn < calls) {
      const start = performance.now();
      await call(turn++);
      times.push(performance.now() - start);
    }
  }
  await Promise.all(Array.from({ length: inFlight }, worker));
  const seconds = (performance.now() - started) / 1000;
  return {
    cpu: ((await server.gauges()).cpu - before.cpu) / calls,
    perSecond: calls / seconds,
    p50: percentile(times, 50),
    p99: percentile(times, 99),
  };
}

/** A server, how to make one call to it, and how many are made at a time. */
export type Contender = [server: Child, call: (turn: number) => Promise<unknown>, inFlight?: number];

/**
 * Each contender's median round by CPU time. They take turns, so that a change in the machine's load meets all alike.
 * No contender is given the same turn twice.
 */
export async function figuresInTurns(calls: number, contenders: Contender[]): Promise<Figures[]> {
  const measured = contenders.map((): Figures[] => []);
  for (let round = 0; round < ROUNDS.warmUp + ROUNDS.measured; round++) {
    for (const [index, [server, call, inFlight]] of contenders.entries()) {
      const figures = await measure(server, calls, (turn) => call(round * calls + turn), inFlight);
      if (round >= ROUNDS.warmUp) measured[index]?.push(figures);
    }
  }
  return measured.map((all) => all.sort((a, b) => a.cpu - b.cpu)[Math.floor(all.length / 2)] as Figures);
}

/** Each contender's CPU time for a call. */
export async function inTurns<All extends Contender[]>(
  calls: number,
  ...contenders: All
): Promise<{ [Index in keyof All]: number }> {
  const all = await figuresInTurns(calls, contenders);
  return all.map(({ cpu }) => cpu) as { [Index in keyof All]: number };
}
