import { setImmediate as nextTurn } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import type { Config } from '../../config/schema.js';
import { ANONYMOUS } from '../../core/call-context.js';
import { messageOf } from '../../core/problem.js';
import { type Listing, type Session, unknownTool } from '../../mcp/create-server.js';
import type { Served } from './served.js';

// Loading holds up the main thread, so a host gets this long to ask for the list first.
const HEAD_START_MS = 250;

export interface EarlyServed extends Served {
  /** It rejects as `load` does. */
  loaded: Promise<Served>;
  /** Whether a call has come before the graph. */
  isAwaited(): boolean;
}

/** Lists the tools before the graph has loaded, and has calls wait for it. */
export function serveEarly(config: Config, listing: Listing, load: () => Promise<Served>): EarlyServed {
  let begin = (): void => {};
  let isAwaited = false;
  let real: Served | undefined;
  const loaded = new Promise<void>((resolve) => {
    begin = resolve;
    setTimeout(resolve, HEAD_START_MS);
  }).then(async () => {
    real = await load();
    return real;
  });

  const early: Session<Listing> = {
    caller: ANONYMOUS,
    mayAsk: true,
    toolbox: {
      ...listing,
      list(caller) {
        setTimeout(begin);
        return listing.list(caller);
      },
    },
    async call(name, args, options) {
      isAwaited = true;
      begin();
      const served = await loaded.catch((error: unknown) => {
        throw new Error(`weft could not start: ${messageOf(error)}`);
      });
      const session = served.session();
      if (!session.toolbox.tools.has(name)) throw unknownTool(name, session);
      return session.call(name, args, options);
    },
  };

  return {
    loaded,
    isAwaited: () => isAwaited,
    config: () => real?.config() ?? config,
    session: () => real?.session() ?? early,
    onChange(listener) {
      function follow(served: Served): void {
        served.onChange(listener);
        // Files may have been edited in between.
        const { toolbox, caller } = served.session();
        if (!isDeepStrictEqual(toolbox.list(caller), listing.list(caller))) listener();
      }
      loaded.then(follow, () => {});
    },
    async drain() {
      await nextTurn();
      await real?.drain();
    },
  };
}
