import '../no-telemetry.js';
import { buildSchema } from '@apollo/federation-internals';
import { buildOperationContext, executeQueryPlan, type ServiceMap } from '@apollo/gateway';
import type { PlanNode, QueryPlan } from '@apollo/query-planner';
import { type DocumentNode, type FieldNode, type GraphQLSchema, Kind, parse, type SelectionSetNode } from 'graphql';
import type { RunOperation } from '../../connectors/source.js';
import type { JsonObject } from '../../core/json.js';
import { ErrorList, resultOf } from '../../core/result.js';
import { sha256 } from '../../core/sha256.js';
import { operationOf, responseKey } from '../operation/ast.js';
import { startsWith } from '../operation/lists/find-lists.js';
import { compileFetch, type PlannedFetch, type PlanRun, type Prepare, placeEntityNotes } from './compile-fetch.js';
import { isPlainFetch, type PlainRun, runPlainPlan } from './run-plain-plan.js';

// Apollo's executor ends by shaping its data to an operation, and would null every leaf that is not of its declared type.
// It is given an operation whose root fields are opaque, so that it hands the data over as it was fetched.
const OPAQUE_SCHEMA = buildSchema('scalar Opaque type Query { field: Opaque }');

type GatewayRequest = Parameters<typeof executeQueryPlan>[2];

type RunFetch = ReturnType<typeof compileFetch>;
type FetchById = (id: number, variables: JsonObject) => ReturnType<RunFetch>;
type Executor = (
  variables: JsonObject,
  fetchById: FetchById,
) => Promise<{ data?: JsonObject | null; errors?: readonly { message: string }[] }>;

export interface CompiledPlan {
  /** The sources that it fetches from. */
  sources: string[];
  /** Equal for equal plans. */
  fingerprint: string;
  /** Makes it runnable. Several operations may share the plan, and each has its own way to prepare a fetch. */
  bind(prepareFor: (source: string) => Prepare): RunOperation;
}

export function compilePlan(plan: QueryPlan, document: DocumentNode, hierarchy: GraphQLSchema): CompiledPlan {
  const fingerprint = sha256(JSON.stringify(plan));
  const listed = listFetches(plan.node as PlanNode | undefined, []);
  const fetches = listed.map(({ node, path }, id) => ({
    id,
    node: { ...node },
    path,
    document: parse(node.operation, { noLocation: true }),
    followers: listed.slice(id + 1).filter((later) => later.node.requires && startsWith(later.path, path)).length,
  }));
  const rootKeys = keysOf(operationOf(document).selectionSet);
  checkRootFetches(fetches, rootKeys);

  // Each fetch becomes a service of its own, so that it knows its place in the plan.
  for (const [id, { node }] of listed.entries()) {
    node.serviceName = String(id);
    node.outputRewrites = undefined;
  }
  const isPlain = fetches.every(({ node }) => isPlainFetch(node, hierarchy));
  const execute = isPlain ? plainExecutor(plan) : apolloExecutor(plan, rootKeys, hierarchy);

  function bind(prepareFor: (source: string) => Prepare): RunOperation {
    const runs = fetches.map((fetch) => compileFetch(fetch, prepareFor(fetch.node.serviceName), hierarchy));
    return async (variables, context) => {
      const state: PlanRun = { context, errors: new ErrorList(), responses: [], entityNotes: [] };
      const { data, errors = [] } = await execute(variables, (id, own) => (runs[id] as RunFetch)(own, state));
      placeEntityNotes(data, state);
      for (const { message } of errors) state.errors.add({ message });
      return resultOf(data, state.errors.toArray(), state);
    };
  }
  return { bind, sources: [...new Set(fetches.map(({ node }) => node.serviceName))], fingerprint };
}

function plainExecutor({ node }: QueryPlan): Executor {
  return async (variables, fetchById) => {
    const data: JsonObject = {};
    const run: PlainRun = { variables, failures: [], fetch: (fetch, own) => fetchById(Number(fetch.serviceName), own) };
    if (node) await runPlainPlan(node as PlanNode, [data], run);
    return { data, errors: run.failures };
  };
}

function apolloExecutor(plan: QueryPlan, rootKeys: string[], hierarchy: GraphQLSchema): Executor {
  const operationDocument = parse(`{ ${rootKeys.map((key) => `${key}: field`).join(' ')} }`, { noLocation: true });
  const operationContext = buildOperationContext({ schema: hierarchy, operationDocument });
  const services: ServiceMap = Object.create(null);
  for (const id of listFetches(plan.node as PlanNode | undefined, []).keys()) {
    services[id] = { process: ({ request, context }) => (context.fetchById as FetchById)(id, request.variables ?? {}) };
  }
  return (variables, fetchById) => {
    const request = { request: { variables }, context: { fetchById }, metrics: {} } as unknown as GatewayRequest;
    return executeQueryPlan(plan, services, request, operationContext, hierarchy, OPAQUE_SCHEMA);
  };
}

function listFetches(node: PlanNode | undefined, path: string[]): Pick<PlannedFetch, 'node' | 'path'>[] {
  switch (node?.kind) {
    case 'Fetch':
      return [{ node, path }];
    case 'Flatten':
      return listFetches(node.node, [...path, ...node.path.map(String).filter((step) => step !== '@')]);
    case 'Sequence':
    case 'Parallel':
      return node.nodes.flatMap((inner) => listFetches(inner, path));
    case undefined:
      return [];
    default:
      throw new Error(`its plan has a ${node?.kind} step.`);
  }
}

function checkRootFetches(fetches: PlannedFetch[], rootKeys: string[]): void {
  const roots = fetches.filter(({ path }) => path.length === 0);
  const fetched = roots.flatMap(({ document }) => keysOf(operationOf(document).selectionSet));
  // The planner leaves out what it finds no way to, without a word.
  if (rootKeys.some((key) => !fetched.includes(key))) {
    throw new Error(
      'no subgraph can resolve all that it selects. Check the subgraphs for a @key that is missing or not resolvable.',
    );
  }
  // Several subgraphs may share a mutation field, and a plan could ask each for a part of its result.
  const isMutation = roots.some(({ node }) => node.operationKind === 'mutation');
  if (isMutation && new Set(fetched).size < fetched.length) {
    throw new Error('a @shareable mutation field would run in two subgraphs. Select only what one of them returns.');
  }
}

function keysOf({ selections }: SelectionSetNode): string[] {
  const keys = selections.flatMap((node) => {
    if (node.kind === Kind.INLINE_FRAGMENT) return keysOf(node.selectionSet);
    return node.name.value === '__typename' ? [] : responseKey(node as FieldNode);
  });
  return [...new Set(keys)];
}
