import type { Config } from '../../config/schema.js';
import { ConfigError } from '../../core/problem.js';
import { isLoopback } from './check-origin.js';

export function refuseOpenBinding(config: Config): void {
  const { host, allowUnauthenticated } = config.server;
  if (isLoopback(host) || config.auth || allowUnauthenticated) return;
  const message = `Binding to ${host} without auth would open your backends to the whole network. Add auth, or set server.allowUnauthenticated: true if that is meant.`;
  throw new ConfigError([{ severity: 'error', where: config.file && config.locate('server', 'host'), message }]);
}
