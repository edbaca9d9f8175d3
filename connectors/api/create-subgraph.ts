import type { SourceKind, SourceLoader, Subgraph } from '../subgraph.js';
import { type Api, compileOperation } from './compile-operation.js';
import { compileRequest } from './compile-request.js';
import type { ApiModel, Operation } from './model.js';

/** Makes a model callable. `baseOf` gives the URL that an operation's path is appended to. */
export function createSubgraph(
  loader: SourceLoader,
  kind: SourceKind,
  model: ApiModel,
  baseOf: (operation: Operation) => URL,
): Subgraph {
  const operations = new Map(model.operations.map((operation) => [`${operation.root}.${operation.name}`, operation]));
  const types = new Map(model.types.map((type) => [type.name, type]));
  const api: Api = {
    source: loader.name,
    upstream: loader.upstream,
    types,
    endpoint(field) {
      const operation = operations.get(field);
      if (!operation) throw new Error(`${loader.name} has no field ${field}.`);
      return { buildRequest: compileRequest(operation, baseOf(operation), types), answer: operation.answer };
    },
  };
  return {
    name: loader.name,
    kind,
    sdl: model.sdl,
    operations: [...operations].map(([field, { method, path }]) => ({ field, method, path })),
    skipped: model.skipped,
    warnings: model.warnings,
    prepare: (document) => compileOperation(document, api),
  };
}
