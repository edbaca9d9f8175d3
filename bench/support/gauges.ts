// Preloaded into a measured process: answers each message with the process's own use of CPU and memory.
import { existsSync, readFileSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';

const SCHEDULER_STATS = '/proc/thread-self/schedstat';
const hasStats = existsSync(SCHEDULER_STATS);
let longestTurn = 0;
let watch: NodeJS.Timeout | undefined;

/** In milliseconds. On Linux it is the thread's time on a processor, so other programs do not count. */
function threadTime(): number {
  return hasStats ? Number.parseInt(readFileSync(SCHEDULER_STATS, 'latin1'), 10) / 1e6 : performance.now();
}

function startWatching(): NodeJS.Timeout {
  let last = threadTime();
  longestTurn = 0;
  return setInterval(() => {
    const now = threadTime();
    longestTurn = Math.max(longestTurn, now - last);
    last = now;
  }, 2).unref();
}

if (isMainThread) {
  process.on('message', ({ collect, watchTurns }: { collect: boolean; watchTurns?: boolean }) => {
    if (collect) globalThis.gc?.();
    const { user, system } = process.cpuUsage();
    const { rss, heapUsed } = process.memoryUsage();
    const peakRss = process.resourceUsage().maxRSS * 1024;
    process.send?.({ cpu: user + system, rss, heap: heapUsed, peakRss, longestTurn });
    clearInterval(watch);
    if (watchTurns) watch = startWatching();
  });
}
