import { setTimeout as sleep } from 'node:timers/promises';
import { isJsonObject, type JsonObject, parseJson, stringifyJson } from '../../core/json.js';
import { type JsonMeasure, measureJsonText } from '../../core/json-weight.js';
import { LimitError } from '../../core/limit-error.js';
import { openMemoryAccount } from '../../core/memory.js';
import { type Attempt, CallFailure } from '../guard/attempt.js';
import type { Program } from './keys.js';
import { outlineOf } from './outline-json.js';
import {
  cancellationOf,
  HANDSHAKE_MS,
  INITIALIZE,
  INITIALIZED,
  isResponse,
  LIST_CHANGED,
  LISTEN,
  offersStateless,
  type Request,
  type Response,
  replyTo,
  requestMessage,
  STATELESS_VERSION,
} from './protocol.js';
import { splitLines } from './split-lines.js';
import { splitMessages } from './split-messages.js';
import { type RunningProgram, startProgram } from './start-program.js';

const FIRST_PAUSE_MS = 200;
const LONGEST_PAUSE_MS = 30_000;
const HEALTHY_AFTER_MS = 30_000;
const LONGEST_LOG_LINE = 8000;
const NAMES_ERROR = /^\S*(error|exception|fatal)\b/i;

export type Reply = Response & { weight: JsonMeasure };

interface Pending {
  settle(outcome: Reply | CallFailure): void;
  onProgress?(message: JsonObject): void;
}

export interface ChildListener {
  maxBytes: number;
  log(line: string): void;
  onChange(): void;
}

/** A program that speaks MCP on its standard input and output. It is started when it is needed, and again when it has ended. */
export class ChildServer {
  /** One for each loaded source that uses it. The newest one's settings hold. */
  readonly listeners: ChildListener[] = [];
  /** Whether the last start found nothing to run. */
  hasNoProgram = false;
  readonly #program: Program;
  readonly #pending = new Map<unknown, Pending>();
  #running?: RunningProgram;
  /** Resolves with the version that it speaks. */
  #ready?: Promise<string>;
  #pauseMs = 0;
  #earliestStart = 0;
  #lastId = 0;
  #hasAnswered = false;
  #isClosed = false;

  constructor(program: Program) {
    this.#program = program;
  }

  attempt(request: Request, onProgress: Pending['onProgress']): Attempt<Reply> {
    const id = ++this.#lastId;
    let isSent = false;
    let isAborted = false;
    this.#ready ??= this.#start();
    const reply = this.#ready.then(
      (version) => {
        if (isAborted) throw new CallFailure('cancelled', { sent: false });
        isSent = true;
        return this.#ask(id, requestMessage(id, request, version), onProgress);
      },
      (error: Error) => {
        throw new CallFailure('network', { sent: false }, error.message);
      },
    );
    return {
      reply,
      progress: () => ({ sent: isSent }),
      abort: () => {
        isAborted = true;
        if (this.#pending.delete(id)) this.#write(cancellationOf(id));
      },
    };
  }

  /** The next call starts it again. */
  async stop(): Promise<void> {
    await this.#running?.stop();
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await this.stop();
  }

  async #start(): Promise<string> {
    const isRestart = this.#earliestStart > 0;
    if (isRestart) await sleep(Math.max(0, this.#earliestStart - performance.now()), undefined, { ref: false });
    if (this.#isClosed) throw new Error('weft is stopping');
    const running = this.#spawn();
    // One that hangs would otherwise hold every later call.
    const timer = setTimeout(running.stop, HANDSHAKE_MS).unref();
    try {
      return await this.#handshake(running, isRestart);
    } finally {
      clearTimeout(timer);
    }
  }

  async #handshake(running: RunningProgram, isRestart: boolean): Promise<string> {
    const ask = (method: string, params: JsonObject, version?: string): Promise<Reply> => {
      const id = ++this.#lastId;
      return this.#ask(id, requestMessage(id, { method, params }, version));
    };
    // The older handshake comes first, since a server of that time may not survive any other opening.
    const { result, error } = await ask('initialize', INITIALIZE);
    if (isRestart) for (const { onChange } of this.listeners) onChange();
    if (typeof result?.protocolVersion === 'string') {
      this.#write(INITIALIZED);
      return result.protocolVersion;
    }
    if (!offersStateless(await ask('server/discover', {}, STATELESS_VERSION))) {
      void running.stop();
      throw new Error(`it refused to start a session: ${String(error?.message).slice(0, 300)}`);
    }
    ask(LISTEN.method, LISTEN.params, STATELESS_VERSION).catch(() => {});
    return STATELESS_VERSION;
  }

  #spawn(): RunningProgram {
    const running = startProgram(this.#program);
    const { stdout, stderr } = running.child;
    const startedAt = performance.now();
    let lastWords = '';
    this.#running = running;
    this.hasNoProgram = running.child.pid === undefined;

    const readOutput = splitMessages({
      maxBytes: () => this.listeners.at(-1)?.maxBytes ?? 0,
      onLine: (line) => this.#receive(line),
      onOversized: (outline) => this.#refuse(outline, new CallFailure('too-large', { sent: true })),
      onEndless: () => {
        stdout.off('data', readOutput);
        this.#failAll(new CallFailure('too-large', { sent: true }));
        void running.stop();
      },
    });
    const readErrors = splitLines(
      (line) => {
        if (line.trim() === '') return;
        const shown = line.slice(0, LONGEST_LOG_LINE);
        // A crash often ends with a stack or a version, which say less than its error.
        if (NAMES_ERROR.test(shown) || !NAMES_ERROR.test(lastWords)) lastWords = shown;
        this.listeners.at(-1)?.log(shown);
      },
      (bytes) => {
        if (bytes > LONGEST_LOG_LINE) readErrors(Buffer.from('\n'));
      },
    );
    stdout.on('data', readOutput);
    stderr.on('data', readErrors);

    void running.ended.then((reason) => {
      const wasHealthy = performance.now() - startedAt > HEALTHY_AFTER_MS;
      this.#pauseMs = wasHealthy ? FIRST_PAUSE_MS : Math.min(this.#pauseMs * 2 || FIRST_PAUSE_MS, LONGEST_PAUSE_MS);
      this.#earliestStart = performance.now() + this.#pauseMs;
      this.#running = undefined;
      this.#ready = undefined;
      // Before it has served anybody, what it printed can only be about its own setup.
      const hint = lastWords && !this.#hasAnswered ? ` (${lastWords})` : '';
      this.#failAll(new CallFailure('network', { sent: true }, reason + hint));
    });
    return running;
  }

  #ask(id: number, message: JsonObject, onProgress?: Pending['onProgress']): Promise<Reply> {
    if (!this.#running) return Promise.reject(new CallFailure('network', { sent: false }, 'its program has ended'));
    return new Promise((resolve, reject) => {
      const settle: Pending['settle'] = (outcome) =>
        outcome instanceof CallFailure ? reject(outcome) : resolve(outcome);
      this.#pending.set(id, { settle, onProgress });
      this.#write(message);
    });
  }

  #write(message: JsonObject): void {
    this.#running?.child.stdin.write(`${stringifyJson(message)}\n`);
  }

  #failAll(failure: CallFailure): void {
    for (const { settle } of this.#pending.values()) settle(failure);
    this.#pending.clear();
  }

  #receive(line: string): void {
    const weight = measureJsonText(line);
    const message = this.#parse(line, weight.bytes);
    if (!message) return;
    if (isResponse(message)) {
      this.#hasAnswered = true;
      this.#pending.get(message.id)?.settle({ ...(message as Response), weight });
      this.#pending.delete(message.id);
      return;
    }
    if (message.method === LIST_CHANGED) for (const { onChange } of this.listeners) onChange();
    if (isJsonObject(message.params)) this.#pending.get(message.params.progressToken)?.onProgress?.(message);
    const reply = replyTo(message);
    if (reply) this.#write(reply);
  }

  /** A message that cannot be held costs only the call that it answers, since all callers share the program. */
  #refuse(outline: JsonObject, failure: CallFailure): void {
    if (isResponse(outline)) {
      this.#pending.get(outline.id)?.settle(failure);
      this.#pending.delete(outline.id);
      return;
    }
    this.listeners.at(-1)?.log('(a line of its output was too long to read)');
    const reply = replyTo(outline);
    if (reply) this.#write(reply);
  }

  /** Whose line it is shows only once it is parsed, so until then it is charged to no call in particular. */
  #parse(line: string, bytes: number): JsonObject | undefined {
    const memory = openMemoryAccount();
    try {
      memory.hold(bytes);
      const message = parseJson(line);
      return isJsonObject(message) ? message : undefined;
    } catch (error) {
      if (error instanceof LimitError)
        this.#refuse(outlineOf(line), new CallFailure('limit', { sent: true }, error.message));
      else if (line.trim() !== '') this.listeners.at(-1)?.log(line.slice(0, LONGEST_LOG_LINE));
      return undefined;
    } finally {
      memory.close();
    }
  }
}
