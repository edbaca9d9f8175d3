// Preloaded into a measured process: answers each message with the process's own use of CPU and memory.
import { isMainThread } from 'node:worker_threads';

if (isMainThread) {
  process.on('message', ({ collect }: { collect: boolean }) => {
    if (collect) globalThis.gc?.();
    const { user, system } = process.cpuUsage();
    const { rss, heapUsed } = process.memoryUsage();
    process.send?.({ cpu: user + system, rss, heap: heapUsed, peakRss: process.resourceUsage().maxRSS * 1024 });
  });
}
