import { execFileSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Child, freePort, scratch, startChild } from '../support/child.js';

export interface RedisSetup {
  /** The value of `cache.redis`. */
  setting: unknown;
  /** Kills a node, and starts it again from an old snapshot. */
  restart(downMs: number): Promise<void>;
  freeze(ms: number): Promise<void>;
}

/** One server, or a cluster of three. */
export async function setUpRedis(isCluster: boolean): Promise<RedisSetup> {
  async function startNode(args: string[]): Promise<Child> {
    const child = startChild('redis-server', args);
    await child.waitFor(/Ready to accept/);
    return child;
  }
  const nodes: { port: string; args: string[]; child: Child }[] = [];
  while (nodes.length < (isCluster ? 3 : 1)) {
    const port = String(await freePort());
    const clustering = isCluster ? ['--cluster-enabled', 'yes', '--cluster-port', String(await freePort())] : [];
    const args = ['--port', port, '--bind', '127.0.0.1', '--save', '', '--dir', scratch(), ...clustering];
    nodes.push({ port, args, child: await startNode(args) });
  }
  const addresses = nodes.map(({ port }) => `127.0.0.1:${port}`);
  if (isCluster) execFileSync('redis-cli', ['--cluster', 'create', ...addresses, '--cluster-yes']);
  let turn = 0;
  const nextNode = () => nodes[turn++ % nodes.length] as (typeof nodes)[number];

  return {
    setting: isCluster ? { cluster: addresses } : `redis://${addresses[0]}`,
    async restart(downMs) {
      const node = nextNode();
      execFileSync('redis-cli', ['-p', node.port, 'save']);
      await sleep(300);
      await node.child.stop();
      await sleep(downMs);
      node.child = await startNode(node.args);
    },
    async freeze(ms) {
      const { child } = nextNode();
      child.process.kill('SIGSTOP');
      await sleep(ms);
      child.process.kill('SIGCONT');
    },
  };
}
