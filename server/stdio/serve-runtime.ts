import { setTimeout as sleep } from 'node:timers/promises';
import { localCaller } from '../auth/authenticate.js';
import { startLocalPages } from '../pages/local-pages.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Served } from './served.js';

export function serveRuntime(runtime: Runtime): Served {
  const config: Served['config'] = () => runtime.current().config;
  let pages: ReturnType<typeof startLocalPages> | undefined;
  async function openLocalPages(): Promise<string> {
    pages ??= startLocalPages(runtime);
    return (await pages).url;
  }

  return {
    config,
    session: () => runtime.sessionFor(localCaller(config()), { openLocalPages }),
    onChange: (listener) => void runtime.events.on('reload', listener),
    async drain() {
      await Promise.race([runtime.calls.settled(), sleep(config().server.drain, undefined, { ref: false })]);
      (await pages)?.close();
    },
  };
}
