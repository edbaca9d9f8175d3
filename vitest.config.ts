import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const loopbackOnly = fileURLToPath(new URL('./test/support/loopback-only.cjs', import.meta.url));

export default defineConfig({
  // Node loads graphql's CommonJS build for our dependencies; the source must get the same copy.
  resolve: { alias: [{ find: /^graphql$/, replacement: 'graphql/index.js' }] },
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: [loopbackOnly],
    env: {
      APOLLO_TELEMETRY_DISABLED: 'true',
      WEFT_CACHE_DIR: fileURLToPath(new URL('./node_modules/.cache/weft', import.meta.url)),
      WEFT_DATA_DIR: fileURLToPath(new URL('./node_modules/.cache/weft-data', import.meta.url)),
      NODE_OPTIONS: `--require ${JSON.stringify(loopbackOnly)}`,
    },
    unstubEnvs: true,
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
});
