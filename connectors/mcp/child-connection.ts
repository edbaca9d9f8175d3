import { clip } from '../../core/brief.js';
import { findSecrets } from '../../core/find-secrets.js';
import { tooDeep } from '../../core/json-weight.js';
import { messageOf } from '../../core/problem.js';
import { sha256 } from '../../core/sha256.js';
import { CallFailure } from '../guard/attempt.js';
import { describeFailure, failureCode } from '../guard/describe-failure.js';
import { UpstreamError } from '../guard/upstream-error.js';
import { redact } from '../http/redact.js';
import type { SourceLoader } from '../source.js';
import { type ChildListener, ChildServer, type Reply } from './child-server.js';
import type { Program } from './keys.js';
import { type Connection, passProgress } from './protocol.js';
import { withHandover } from './with-handover.js';

const RETRY_MS = 50;
const LONGEST_REASON = 800;
// Such values are settings, and blanking them would spoil every message that names a file.
const NO_SECRET = /^(true|false|production|development|\.{0,2}\/.*)$/;

// A reload makes its source before the old one closes, and so finds the program still running.
const servers = new Map<string, ChildServer>();

/** Connections with one `user` and one program share a process. */
export function connectToChild(loader: SourceLoader, program: Program, user = ''): Connection {
  const { name: source, config, guard, log } = loader;
  const key = sha256(JSON.stringify([source, user, program]));
  const server = servers.get(key) ?? new ChildServer(program);
  servers.set(key, server);
  const secrets = [
    ...Object.values(program.env).filter((value) => !NO_SECRET.test(value)),
    ...findSecrets([program.env, ...program.args]).map(({ value }) => value),
  ];
  const withoutSecrets = (text: string): string => redact(text, secrets);
  const listener: ChildListener = {
    maxBytes: config.maxResponseSize,
    log: (line) => log(withoutSecrets(line)),
    onChange() {},
  };
  server.listeners.push(listener);

  const connection: Connection = {
    async request(request, context) {
      const outcome = await guard.call<Reply>(
        {
          method: 'CALL',
          origin: 'stdio',
          path: String(request.params.name ?? request.method),
          start: () => server.attempt(request, (message) => passProgress(message, context, withoutSecrets)),
          measure: ({ weight }) => ({ status: 200, bytes: weight.bytes }),
          retryPause(failure) {
            const hasEnded = failure instanceof CallFailure && failure.kind === 'network';
            return hasEnded && (request.isRead || !failure.progress.sent) ? RETRY_MS : undefined;
          },
        },
        context,
      );
      if (outcome instanceof CallFailure) {
        const message = clip(withoutSecrets(describeFailure(source, outcome, config, context)), LONGEST_REASON);
        const write = outcome.progress.sent ? 'may have happened' : 'did not happen';
        throw new UpstreamError(message, { source, code: failureCode(outcome) }, write);
      }
      try {
        if (outcome.weight.nesting > context.maxNesting) throw tooDeep(`The answer of ${source}`, context.maxNesting);
        context.memory.hold(outcome.weight.bytes);
      } catch (error) {
        throw new UpstreamError(messageOf(error), { source, code: 'LIMIT' }, 'may have happened');
      }
      return outcome;
    },
    redact: withoutSecrets,
    watch(onChange) {
      listener.onChange = onChange;
    },
    async close() {
      const index = server.listeners.indexOf(listener);
      if (index === -1) return;
      server.listeners.splice(index, 1);
      if (server.listeners.length > 0) return;
      servers.delete(key);
      await server.close();
    },
  };
  return withHandover(connection, { server, key }, loader);
}
