import { type DocumentNode, type GraphQLNamedType, type GraphQLSchema, isAbstractType, isEnumType } from 'graphql';
import { LRUCache } from 'lru-cache';
import type { RunOperation } from '../../connectors/source.js';
import type { CallContext } from '../../core/call-context.js';
import type { JsonObject } from '../../core/json.js';
import { LimitError } from '../../core/limit-error.js';
import { messageOf } from '../../core/problem.js';
import { createRepeatCache } from '../../core/repeat-cache.js';
import type { GraphQLResult } from '../../core/result.js';
import { type CanonicalOperation, canonicalize } from '../canonical/canonicalize.js';
import { type CompleteResult, compileCompletion } from '../canonical/complete-result.js';
import { toDocument } from '../canonical/to-document.js';
import { plannerFields } from '../compose/composition.js';
import { operationOf } from '../operation/ast.js';
import type { Operation } from '../operation/compile-operation.js';
import { variantOf } from '../operation/switches.js';
import { findUnsupported } from '../plan/refuse-unsupported.js';
import { createRouter, type Route, type RouterOptions } from './create-router.js';

const MOST_CURATED_VARIANTS = 10_000;
const MOST_AD_HOC_VARIANTS = 500;
// A field that is planned and compiled takes a few kilobytes.
const MOST_AD_HOC_FIELDS = 10_000;
const CHARACTERS_PER_FIELD = 40;

const NOTHING_TO_FETCH: Route = { run: async () => ({}), sources: [] };

export interface RunnerOptions extends RouterOptions {
  viewFor(context: CallContext): GraphQLSchema;
}

/** An operation that is ready to run with the caller's variables, or why it cannot. */
export type Prepared =
  { run: RunOperation; sources: string[]; refusal?: undefined } | { refusal: string; code?: string };

export interface Runner {
  /** Is done once for each operation and each setting of its switches. */
  prepare(operation: Operation, variables: JsonObject): Promise<Prepared>;
  subscribe(operation: Operation, variables: JsonObject, context: CallContext): AsyncIterable<GraphQLResult>;
}

/** Runs an operation in its canonical form, and gives the result back in the caller's. */
export function createRunner(options: RunnerOptions): Runner {
  const { schema, composition, viewFor } = options;
  const { federation } = composition;
  const router = createRouter(options);
  const canonicalOptions = { schema, plannerFields: plannerFields(federation) };
  const inaccessible = new Set(federation.inaccessible);
  const owningTypes = federation.inaccessible.map((coordinate) => coordinate.split('.')[0] ?? '');
  const restrictedEnums = new Set(owningTypes.filter((name) => isEnumType(schema.getType(name))));
  const curated = new LRUCache<string, Promise<Prepared>>({ max: MOST_CURATED_VARIANTS });
  const adHoc = createRepeatCache<Promise<Prepared>>({ max: MOST_AD_HOC_VARIANTS, maxSize: MOST_AD_HOC_FIELDS });

  function mayBeInaccessible({ name }: GraphQLNamedType): boolean {
    const type = inaccessible.size > 0 ? router.hierarchy().getType(name) : undefined;
    return (
      isAbstractType(type) &&
      router
        .hierarchy()
        .getPossibleTypes(type)
        .some((object) => inaccessible.has(object.name))
    );
  }

  function completionOf(canonical: CanonicalOperation, keepsNulls: boolean): CompleteResult {
    return compileCompletion(canonical, { schema, inaccessible, restrictedEnums, keepsNulls }, viewFor);
  }

  async function prepareVariant({ footprint }: Operation, canonical: CanonicalOperation): Promise<Prepared> {
    const refusal = findUnsupported(canonical.selections, federation, router.hierarchy);
    if (refusal) return { refusal };
    const document = toDocument(canonical, mayBeInaccessible);
    const hasSource = footprint.sources.some((name) => router.source(name));
    let route = NOTHING_TO_FETCH;
    try {
      if (document && hasSource) route = await router.route(document, footprint.soleSource);
    } catch (error) {
      if (error instanceof LimitError) return { refusal: error.message, code: error.extensions.code };
      return { refusal: `This operation cannot be planned: ${messageOf(error).slice(0, 500)}` };
    }
    const complete = completionOf(canonical, router.isDirect(footprint.soleSource));
    const sentNames = variablesOf(document, canonical);
    return {
      sources: [...new Set([...footprint.sources, ...route.sources])].sort(),
      async run(variables, context) {
        const sent = underOwnNames(variables, sentNames);
        const all =
          sentNames.size === canonical.variableNames.size ? sent : underOwnNames(variables, canonical.variableNames);
        return complete(await route.run(sent, context), all, context);
      },
    };
  }

  return {
    prepare(operation, variables) {
      const key = operation.id + variantOf(operation.switches, variables);
      const known = (operation.isCurated ? curated : adHoc).get(key);
      if (known) return known;
      const isDirect = router.isDirect(operation.footprint.soleSource);
      const canonical = canonicalize(operation, variables, { isDirect, ...canonicalOptions });
      const prepared = prepareVariant(operation, canonical);
      const characters = operationOf(operation.document).loc?.source.body.length ?? 0;
      const size = 1 + canonical.fieldCount + Math.floor(characters / CHARACTERS_PER_FIELD);
      if (operation.isCurated) curated.set(key, prepared);
      else adHoc.set(key, prepared, size);
      return prepared;
    },

    async *subscribe(operation, variables, context) {
      const canonical = canonicalize(operation, variables, { ...canonicalOptions, isDirect: true });
      const refusal = findUnsupported(canonical.selections, federation, router.hierarchy);
      if (refusal) return yield { errors: [{ message: refusal, extensions: { code: 'UNSUPPORTED' } }] };
      const document = toDocument(canonical, mayBeInaccessible);
      const complete = completionOf(canonical, true);
      const all = underOwnNames(variables, canonical.variableNames);
      if (!document) return yield { errors: (await complete({}, all, context)).errors };
      const sent = underOwnNames(variables, variablesOf(document, canonical));
      for await (const event of router
        .source(operation.footprint.soleSource ?? '')
        ?.subscribe?.(document, sent, context) ?? []) {
        const completed = await complete(event, all, context);
        yield event.data ? completed : { errors: completed.errors };
      }
    },
  };
}

/** The caller's name for each variable that a document defines. */
function variablesOf(document: DocumentNode | undefined, { variableNames }: CanonicalOperation): Map<string, string> {
  const definitions = document ? (operationOf(document).variableDefinitions ?? []) : [];
  return new Map(definitions.map(({ variable: { name } }) => [name.value, variableNames.get(name.value) ?? '']));
}

function underOwnNames(variables: JsonObject, names: Map<string, string>): JsonObject {
  const renamed: JsonObject = Object.create(null);
  for (const [own, name] of names) if (variables[name] !== undefined) renamed[own] = variables[name];
  return renamed;
}
