import { defineKind } from '../kind.js';
import { mcpKeys } from './keys.js';

const HTTP_ONLY = ['headers', 'query', 'forward', 'claims', 'basic', 'oauth', 'login'] as const;

export const mcpKind = defineKind({
  name: 'mcp',
  keys: mcpKeys,
  check(config, complain) {
    if (typeof config.mcp !== 'object') return;
    if (config.personal && !config.personal.env) complain('needs env, the variable that takes the key', 'personal');
    for (const key of HTTP_ONLY.filter((each) => Object.keys(config[each] ?? {}).length > 0))
      complain('cannot reach a program. Give it credentials in mcp.env', key);
  },
  discoversOAuth: true,
  address: ({ mcp }) => (typeof mcp === 'string' ? mcp : undefined),
  load: async (loader) => (await import('./load-mcp.js')).loadMcp(loader),
  detector: async () => (await import('./detect-mcp.js')).mcpDetector,
});
