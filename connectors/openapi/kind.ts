import { defineKind } from '../kind.js';
import { openApiKeys } from './keys.js';

// As the first key of JSON, or at the top level of YAML.
const OPENING = /^\s*\{\s*"(openapi|swagger)"\s*:\s*"\d|(^|\n)(openapi|swagger): *["']?\d/;

export const openApiKind = defineKind({
  name: 'openapi',
  keys: openApiKeys,
  address: ({ url }) => url,
  hasBasePath: true,
  jobModules: [new URL('./derive-sdl.js', import.meta.url), new URL('./build-model.js', import.meta.url)],
  inStart: (start, location, url) => (OPENING.test(start) ? { openapi: location, ...(url && { url }) } : undefined),
  load: async (loader) => (await import('./load-openapi.js')).loadOpenApi(loader),
  detector: async () => (await import('./detect-openapi.js')).openApiDetector,
});
