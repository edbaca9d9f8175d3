// A reload starts a changed program beside the old one, so that no call waits. But the old one may hold a port or a lock
// that the new one needs.
import { UpstreamError } from '../guard/upstream-error.js';
import type { SourceLoader } from '../source.js';
import type { ChildServer } from './child-server.js';
import type { Connection } from './protocol.js';

/** One load of a source, and the program that it uses. */
interface Holder {
  owner: SourceLoader['owner'];
  source: string;
  server: ChildServer;
  requests: Set<Promise<unknown>>;
  /** While that one is open, this one's program stays stopped. A reload that fails closes it. */
  replacedBy?: Holder;
  /** The programs that it has been stopped for. One that failed even so is not worth its state a second time. */
  yieldedTo: Set<string>;
}

/** Those that are open, oldest first. */
const holders: Holder[] = [];

export function withHandover(
  connection: Connection,
  { server, key }: { server: ChildServer; key: string },
  { owner, name: source, log }: SourceLoader,
): Connection {
  const own: Holder = { owner, source, server, requests: new Set(), yieldedTo: new Set() };
  const earlier = holders.filter((other) => other.owner === owner && other.source === source);
  let predecessors = earlier.filter((other) => other.server !== server);
  holders.push(own);

  return {
    ...connection,
    async request(request, context) {
      if (own.replacedBy && holders.includes(own.replacedBy)) {
        const message = `The program of ${source} is being replaced. Try again in a few seconds.`;
        throw new UpstreamError(message, { source, code: 'UNAVAILABLE' }, 'did not happen');
      }
      const answer = connection.request(request, context);
      own.requests.add(answer);
      return answer.finally(() => own.requests.delete(answer));
    },
    async makeRoom() {
      const inTheWay = server.hasNoProgram
        ? []
        : predecessors.filter((other) => holders.includes(other) && !other.yieldedTo.has(key));
      predecessors = [];
      for (const other of inTheWay) {
        other.replacedBy = own;
        other.yieldedTo.add(key);
        log('(weft: the changed program failed beside the old one, which is stopped to make room)');
      }
      await Promise.allSettled(inTheWay.flatMap(({ requests }) => [...requests]));
      await Promise.all(inTheWay.map((other) => other.server.stop()));
      return inTheWay.length > 0;
    },
    close() {
      predecessors = [];
      if (holders.includes(own)) holders.splice(holders.indexOf(own), 1);
      return connection.close();
    },
  };
}
