import '../no-telemetry.js';
import { operationFromDocument, type Schema, Supergraph } from '@apollo/federation-internals';
import { QueryPlanner } from '@apollo/query-planner';
import { type DocumentNode, type GraphQLSchema, parse } from 'graphql';
import { LRUCache } from 'lru-cache';
import type { RunOperation } from '../../connectors/source.js';
import { printCompact } from '../../core/print-compact.js';
import type { Composition } from '../compose/composition.js';
import { overrideShare } from '../compose/unsupported-features.js';
import { boundPlanning, type WithinTime } from './bound-planning.js';
import type { Prepare } from './compile-fetch.js';
import { type CompiledPlan, compilePlan } from './compile-plan.js';
import { createFolder } from './fold-leaves.js';
import { keepPlannings } from './keep-plannings.js';
import { createSlicer } from './slice-supergraph.js';
import { STAND_IN_SDL } from './stand-in.js';
import { type DefinitionOf, readTypes } from './supergraph-types.js';

// Up to this many definitions, one planner for the whole supergraph is cheaper than several for its slices.
const SMALL_SUPERGRAPH = 200;
const MOST_OVERRIDE_PLANS = 8;
const MOST_PLANS = 500;
// A planned field takes a few kilobytes, and about ten characters.
const MOST_PLAN_CHARACTERS = 100_000;

export interface PlannerOptions {
  composition: Composition;
  hierarchy: GraphQLSchema;
  /** In milliseconds. */
  planTime: number;
}

export interface PlannedOperation {
  run: RunOperation;
  /** The sources that it fetches from. */
  sources: string[];
}

type PrepareFor = (source: string) => Prepare;

/** Plans a document whose fetches go to these sources. */
export type Planner = (document: DocumentNode, sources: PrepareFor) => PlannedOperation;

interface Planning {
  planner: QueryPlanner;
  api: Schema;
  withinTime: WithinTime;
}

/**
 * The general way to run an operation: Apollo's planner plans it, and the plan is kept for all of the same outline.
 * The `ApolloGateway` class is left out, since it would plan by itself and holds the whole supergraph in memory.
 * Planning throws when there is no sound plan.
 */
export function createPlanner({ composition, hierarchy, planTime }: PlannerOptions): Planner {
  const definitionOf = readTypes(composition);
  const planningFor = createPlannings(composition, hierarchy, definitionOf);
  const rollouts = composition.federation.overrideLabels
    .map((label) => ({ label, share: overrideShare(label) ?? 0 }))
    .filter(({ share }) => share > 0);

  const fold = createFolder(composition.federation, definitionOf);
  const outlines = new LRUCache<string, CompiledPlan>({
    max: MOST_PLANS,
    maxSize: MOST_PLAN_CHARACTERS,
    sizeCalculation: (_, key) => key.length,
  });

  function planOutline(outline: DocumentNode, labels: string[]): CompiledPlan {
    const { planner, api, withinTime } = planningFor(outline);
    const overrideConditions = new Map(labels.map((label) => [label, true]));
    const operation = operationFromDocument(api, outline, { validate: false });
    const queryPlan = withinTime(planTime, () => planner.buildQueryPlan(operation, { overrideConditions }));
    return compilePlan(queryPlan, outline, hierarchy);
  }

  function plan(document: DocumentNode, sources: PrepareFor, labels: string[]): PlannedOperation & CompiledPlan {
    const { outline, unfold } = fold(document);
    const key = JSON.stringify(labels) + printCompact(outline);
    const compiled = outlines.get(key) ?? planOutline(outline, labels);
    outlines.set(key, compiled);
    const run = compiled.bind((name) => (fetch) => sources(name)(unfold(fetch)));
    return { ...compiled, run };
  }

  return (document, sources) => {
    const before = plan(document, sources, []);
    if (rollouts.length === 0) return before;
    const after = plan(
      document,
      sources,
      rollouts.map(({ label }) => label),
    );
    if (after.fingerprint === before.fingerprint) return before;

    // Each call draws which of the progressive `@override`s apply to it.
    const plans = new LRUCache<string, PlannedOperation, string[]>({
      max: MOST_OVERRIDE_PLANS,
      memoMethod: (_key, _stale, { context: labels }) => plan(document, sources, labels),
    });
    const run: RunOperation = (variables, context) => {
      const labels = rollouts.filter(({ share }) => Math.random() < share).map(({ label }) => label);
      return plans.memo(labels.join(), { context: labels }).run(variables, context);
    };
    return { run, sources: [...new Set([...before.sources, ...after.sources])] };
  };
}

function createPlannings(
  composition: Composition,
  hierarchy: GraphQLSchema,
  definitionOf: DefinitionOf,
): (document: DocumentNode) => Planning {
  if (composition.definitions.length <= SMALL_SUPERGRAPH) {
    const whole = createPlanning(parse(composition.definitions.map(([, sdl]) => sdl).join('\n')));
    return () => whole;
  }
  return keepPlannings(createSlicer(composition, hierarchy, definitionOf), createPlanning);
}

function createPlanning(document: DocumentNode): Planning {
  const sdl = { ...document, definitions: [...document.definitions, ...parse(STAND_IN_SDL).definitions] };
  // The access directives, which the gateway would refuse, are enforced before any plan runs.
  const supergraph = Supergraph.build(sdl, { supportedFeatures: null, validateSupergraph: false });
  const planner = new QueryPlanner(supergraph, { reuseQueryFragments: false, exposeDocumentNodeInFetchNode: false });
  return { planner, api: supergraph.apiSchema(), withinTime: boundPlanning(planner) };
}
