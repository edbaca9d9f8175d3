import { sha256 } from '../../core/sha256.js';
import type { LoadedSchema, SourceLoader } from '../source.js';
import { type Api, type CompiledEndpoint, compileField } from './compile-field.js';
import { compileRequest } from './compile-request.js';
import { compileRequests, rootCalls } from './compile-requests.js';
import { findUndeclared } from './find-undeclared.js';
import { keepFixed } from './keep-fixed.js';
import type { ApiModel, Endpoint } from './model.js';
import { previewRequest } from './preview-request.js';
import { compileHeaders } from './show-headers.js';
import { createKeyFinder } from './withheld-keys.js';

/** Makes a model callable. `baseOf` gives the URL that an operation's path is appended to. */
export function createApiSource(
  loader: SourceLoader,
  model: ApiModel,
  baseOf: (operation: Endpoint) => URL,
  { hasSecretPaths = false } = {},
): LoadedSchema {
  const operations = new Map(model.operations.map((operation) => [`${operation.root}.${operation.name}`, operation]));
  const types = new Map(model.types.map((type) => [type.name, type]));
  const compiled = new Map<string, CompiledEndpoint>();

  function compileEndpoint(field: string): CompiledEndpoint {
    const operation = operations.get(field);
    if (!operation) throw new Error(`${loader.name} has no field ${field}.`);
    const base = baseOf(operation);
    const secretQuery = [...Object.keys(loader.config.query), ...base.searchParams.keys()];
    const buildRequest = compileRequest(operation, { base, types, operations: model.operations });
    return {
      operation,
      buildRequest: keepFixed(buildRequest, operation, loader.config.fixed),
      showHeaders: compileHeaders(operation, { operations: model.operations, secretQuery, hasSecretPaths }),
    };
  }

  const api: Api = {
    source: loader.name,
    upstream: loader.upstream,
    types,
    findAnyKeys: createKeyFinder(types),
    endpoint(field) {
      const endpoint = compiled.get(field) ?? compileEndpoint(field);
      compiled.set(field, endpoint);
      return endpoint;
    },
  };
  return {
    traits: { hasLooseLeaves: true, pagesByLink: true, ...(hasSecretPaths && { hasSecretPaths }) },
    facts: model.facts,
    sdl: model.sdl,
    destination: sha256(JSON.stringify([model.operations.map(baseOf), model.operations, model.types])),
    operations: [...operations].map(([field, { method, path }]) => ({ field, method, path })),
    skipped: model.skipped,
    warnings: model.warnings,
    findUndeclared: (field, answer) => findUndeclared(answer, operations.get(field)?.answer.type ?? 'JSON', types),
    prepare: (document) => compileRequests(document, (selected) => compileField(selected, api)),
    preview: (document, variables, bounds) =>
      rootCalls(document, variables).map(({ field, args }) =>
        previewRequest(api.endpoint(field).buildRequest(args, bounds)),
      ),
  };
}
