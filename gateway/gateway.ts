import type { GraphQLSchema } from 'graphql';
import { toResultError, UpstreamError } from '../connectors/guard/upstream-error.js';
import type { Source } from '../connectors/load-source.js';
import type { CallContext, Caller } from '../core/call-context.js';
import type { JsonObject } from '../core/json.js';
import { isDeeperThan, tooDeep } from '../core/json-weight.js';
import type { Problem } from '../core/problem.js';
import type { GraphQLResult, ResultError } from '../core/result.js';
import { authorize } from './access/authorize.js';
import { createMutationPolicy, type MutationPolicy } from './access/mutation-policy.js';
import { createViews } from './access/views.js';
import { createWithheldFields } from './access/withheld-fields.js';
import { Answer } from './answer.js';
import { createResponseCache, type ResponseCacheOptions } from './cache/response-cache.js';
import type { Graph } from './graph.js';
import { type GraphOptions, type LoadedGraph, loadGraph } from './load-graph.js';
import { coerceVariables } from './operation/coerce-variables.js';
import type { Operation } from './operation/compile-operation.js';
import { createOperationRegistry, type OperationRegistry } from './operation/operation-registry.js';
import type { PageNotes } from './paging/note-pages.js';
import { findPersonalSources } from './personal-sources.js';
import { createRunner } from './run/create-runner.js';
import { withPages } from './run/with-pages.js';
import { createApprovalPolicy, type NeedsApproval } from './writes/approval-policy.js';
import { createWriter } from './writes/create-writer.js';

export interface GatewayOptions extends GraphOptions, Pick<ResponseCacheOptions, 'store' | 'measure' | 'varyBy'> {
  sources: Source[];
  /** Their views are made ahead of their calls. */
  callers?: Caller[];
}

export interface ExecuteOptions {
  /** Replaces `cache.ttl`. */
  ttl?: number;
  /** Stops after the checks. */
  validateOnly?: boolean;
  /** Has the result say when a list is only one page. Default: only when `@paginate` stops early. */
  pageNotes?: PageNotes;
  /** The most items for a `@paginate` without `max`. */
  defaultMax?: number;
}

export interface Gateway {
  graph: Graph;
  /** For the next load to reuse. */
  loaded: LoadedGraph;
  problems: Problem[];
  operations: OperationRegistry;
  mutations: MutationPolicy;
  needsApproval: NeedsApproval;
  viewFor(caller: Caller): GraphQLSchema;
  /** One for each view that is in use. */
  recentCallers(): Caller[];
  /** With the mutations that only the policy withholds. Absent when it withholds none. Nothing of it may be shown. */
  viewPastPolicy?(caller: Caller): GraphQLSchema;
  /** What selecting one root field outside a curated operation would need. */
  fieldPolicy(coordinate: string): Pick<Operation, 'demands' | 'refusal' | 'isDestructive'>;
  /** The one way to run a query or a mutation: policy, scopes, variables, approval, cache, plan. */
  execute(operation: Operation, variables: JsonObject, context: CallContext, options?: ExecuteOptions): Promise<Answer>;
  /** A subscription's events, after the same checks. It listens until `context.signal` aborts. */
  subscribe(operation: Operation, variables: JsonObject, context: CallContext): AsyncIterable<GraphQLResult>;
}

export async function createGateway({ previous, callers = [], ...options }: GatewayOptions): Promise<Gateway> {
  const { config, sources, store } = options;
  const loaded = await loadGraph({ ...options, previous });
  const { graph, composition, wholeSchema, fieldRules, problems } = loaded;
  const mutations = createMutationPolicy(config.tools.mutations, graph);
  const views = createViews(graph.schema, fieldRules, mutations);
  const { viewFor } = views;
  const writes = Object.keys(graph.schema.getMutationType()?.getFields() ?? {});
  const withholdsWrites = writes.some((name) => mutations.refusal(`Mutation.${name}`, false));
  const pastPolicy = withholdsWrites ? createViews(graph.schema, fieldRules, { refusal: () => undefined }) : undefined;
  await views.prepare(callers);
  if (config.tools.discovery) await pastPolicy?.prepare(callers);
  const runner = createRunner({
    graph,
    schema: wholeSchema,
    composition,
    sources,
    planTime: config.limits.planTime,
    viewFor: ({ caller }) => viewFor(caller),
  });
  const compiler = { graph, rules: fieldRules.rules, mutations };
  const prepare = withPages(runner, compiler);
  const throughCache = createResponseCache({ ...options, version: graph.version });

  const needsApproval = createApprovalPolicy(config.tools.approve, mutations, wholeSchema);
  const write = createWriter({
    graph,
    schema: wholeSchema,
    mutations,
    sources,
    store,
    needsApproval,
    withValues: config.audit.values,
  });
  const personal = findPersonalSources(sources);
  const withheldFor = createWithheldFields(fieldRules, composition, graph);

  function admit(
    operation: Operation,
    given: JsonObject,
    context: CallContext,
  ): { variables: JsonObject; errors: ResultError[] } {
    const denial = authorize(operation, context.caller);
    if (denial) return { variables: {}, errors: [denial] };
    const { values, errors } = coerceVariables(operation.variables, given);
    for (const name in values) {
      if (isDeeperThan(values[name], context.maxNesting)) {
        errors.push(toResultError(tooDeep(`Variable "$${name.slice(0, 100)}"`, context.maxNesting)));
      }
    }
    for (const name of operation.switches.conditions.filter((condition) => values[condition] === null)) {
      errors.push({
        message: `Variable "$${name}": @skip and @include need true or false, not null.`,
        extensions: { code: 'BAD_USER_INPUT' },
      });
    }
    return { variables: Object.assign(values, operation.constants), errors };
  }

  return {
    graph,
    loaded,
    problems,
    mutations,
    needsApproval,
    viewFor,
    viewPastPolicy: pastPolicy?.viewFor,
    recentCallers: views.callers,
    fieldPolicy(subject) {
      const demands = [...(fieldRules.rules.get(subject) ?? [])].map((rule) => ({ subject, rule }));
      if (!subject.startsWith('Mutation.')) return { demands, isDestructive: false };
      return { demands, refusal: mutations.refusal(subject, false), isDestructive: mutations.isDestructive(subject) };
    },
    operations: createOperationRegistry(compiler, config, viewFor),

    async execute(operation, given, context, { ttl, validateOnly, pageNotes, defaultMax } = {}) {
      const { variables, errors } = admit(operation, given, context);
      if (errors.length > 0) return Answer.failure(...errors);
      if (operation.kind === 'subscription')
        return Answer.failure({ message: 'A subscription runs only as a curated tool.' });
      if (validateOnly) return new Answer({ data: null });

      const prepared = await prepare(operation, variables, { pageNotes, defaultMax });
      if (prepared.refusal !== undefined)
        return Answer.failure({ message: prepared.refusal, extensions: { code: prepared.code ?? 'UNSUPPORTED' } });
      const denial = prepared.demands && authorize({ demands: prepared.demands }, context.caller);
      if (denial) return Answer.failure(denial);
      const { id, footprint } = operation;
      const withheld = withheldFor(context.caller);
      const run = async (own: CallContext): Promise<GraphQLResult> =>
        personal.explain(await prepared.run(variables, withheld ? { ...own, withheld } : own), context);
      if (operation.kind === 'mutation' || footprint.writes.length > 0)
        return new Answer(await write({ operation, variables, sources: prepared.sources, run }, context));
      const connections = personal.variantFor(prepared.sources, context.caller);
      // What introspection shows depends on the caller's view, which the key does not cover.
      const read = {
        operationId: id + (prepared.variant ?? '') + (connections ? await connections : ''),
        sources: prepared.sources,
        variables,
        withheld,
        ttl: footprint.introspects ? 0 : ttl,
      };
      return throughCache(read, context, () => run(context));
    },

    async *subscribe(operation, given, context) {
      const { variables, errors } = admit(operation, given, context);
      if (errors.length > 0) return yield { errors };
      const events = runner.subscribe(operation, variables, { ...context, withheld: withheldFor(context.caller) });
      try {
        for await (const event of events) yield personal.explain(event, context);
      } catch (error) {
        if (!(error instanceof UpstreamError)) throw error;
        yield personal.explain({ errors: [toResultError(error)] }, context);
      }
    },
  };
}
