import type { FetchNode } from '@apollo/query-planner';
import type { DocumentNode, GraphQLSchema } from 'graphql';
import { toResultError } from '../../connectors/guard/upstream-error.js';
import type { RunOperation } from '../../connectors/source.js';
import { addToGroup } from '../../core/add-to-group.js';
import type { CallContext } from '../../core/call-context.js';
import { isJsonObject, type JsonObject } from '../../core/json.js';
import { weightOf } from '../../core/json-weight.js';
import type { BackendResponse, ErrorList, GraphQLResult, ResultError, ResultPath } from '../../core/result.js';
import { explainWrite } from '../../core/write-outcome.js';
import { blanking, withheldValues } from '../access/blank-values.js';
import { objectsAt } from '../links/objects-at.js';
import { renameKeys } from './rename-keys.js';

// Below this, all that the executor can make of the answers is small too.
const LARGE_ANSWERS_BYTES = 128 * 1024;
// For each fetch that follows, the executor makes a hash table of every entity, and the fetch makes its own copies.
const MEMORY_PER_FOLLOWER = 4;
const MOST_FOLLOWERS_AT_ONCE = 4;

export type Prepare = (document: DocumentNode) => RunOperation;

export interface PlannedFetch {
  id: number;
  node: FetchNode;
  document: DocumentNode;
  /** How many later fetches take their entities from what this one returns. */
  followers: number;
  /** The response keys that lead to the objects which it adds to. */
  path: string[];
}

/** The state of one run of a plan. Errors are kept here: the executor loses count of an entity's place in its list. */
export interface PlanRun {
  context: CallContext;
  errors: ErrorList;
  responses: BackendResponse[];
  extensions?: GraphQLResult['extensions'];
  entityNotes: EntityNotes[];
}

/** Each entity of one fetch that has notes carries its index under `marker`, wherever the executor merges it in. */
interface EntityNotes {
  path: string[];
  marker: string;
  byIndex: Map<number, Note[]>;
}

/** With a path from its entity. */
type Note = { error: ResultError } | { response: BackendResponse };

/** One fetch of a plan. Its source prepares it the first time that it runs. */
export function compileFetch(
  { id, node, document, followers, path }: PlannedFetch,
  prepare: Prepare,
  hierarchy: GraphQLSchema,
): (variables: JsonObject, state: PlanRun) => Promise<{ data?: JsonObject | null }> {
  const marker = `__errors${id}`;
  let run: RunOperation | undefined;

  function takeRoots({ data, errors = [], responses = [] }: GraphQLResult, state: PlanRun): GraphQLResult['data'] {
    if (node.outputRewrites) renameKeys(data, node.outputRewrites, hierarchy);
    for (const error of errors)
      state.errors.add({ ...error, path: error.path && [...path, ...withoutPlannerAliases(error.path)] });
    for (const response of responses)
      state.responses.push({ ...response, path: [...path, ...withoutPlannerAliases(response.path)] });
    return data;
  }

  function takeEntities(
    { data, errors = [], responses = [] }: GraphQLResult,
    representations: JsonObject[],
    state: PlanRun,
  ): GraphQLResult['data'] {
    const entities = data?._entities ?? representations.map(() => null);
    if (!Array.isArray(entities)) return data;
    if (node.outputRewrites) {
      for (const [index, entity] of entities.entries()) {
        if (isJsonObject(entity)) entity.__typename ??= representations[index]?.__typename;
      }
      renameKeys(entities, node.outputRewrites, hierarchy);
    }
    const byIndex = new Map<number, Note[]>();
    const blankers = new Map<JsonObject | undefined, ReturnType<typeof blanking>>();
    function blankerFor(own: JsonObject | undefined): ReturnType<typeof blanking> {
      const blank = blankers.get(own) ?? blanking(withheldValues(own ? [own] : representations, state.context));
      blankers.set(own, blank);
      return blank;
    }
    for (const error of errors) {
      const [, index, ...within] = error.path ?? [];
      const own = typeof index === 'number' ? representations[index] : undefined;
      const shown = blankerFor(own)(error);
      if (typeof index !== 'number' || !own) {
        state.errors.add({ ...shown, path: undefined });
        continue;
      }
      addToGroup(byIndex, index, { error: { ...shown, path: withoutPlannerAliases(within) } });
    }
    for (const response of responses) {
      const [, index, ...within] = response.path;
      addToGroup(byIndex, Number(index), { response: { ...response, path: withoutPlannerAliases(within) } });
    }
    // Parents can share a linked object, which is then several entities. Merged, their markers add up.
    for (const index of byIndex.keys()) entities[index] = { ...entities[index], [marker]: { [index]: true } };
    if (byIndex.size > 0) state.entityNotes.push({ path, marker, byIndex });
    return { _entities: entities };
  }

  function chargeFollowers({ data }: GraphQLResult, { usage, memory }: CallContext): void {
    if (followers === 0 || usage.upstreamBytes + usage.linkedBytes < LARGE_ANSWERS_BYTES) return;
    memory.hold(weightOf(data) * MEMORY_PER_FOLLOWER * Math.min(followers, MOST_FOLLOWERS_AT_ONCE));
  }

  return async (variables, state) => {
    run ??= prepare(document);
    const result = await run(variables, state.context);
    try {
      chargeFollowers(result, state.context);
    } catch (error) {
      state.errors.addAll(tooLarge(error, result, node));
      return {};
    }
    // What a source says of entities may repeat their keys, which the caller may not be allowed to see.
    const mayShowExtensions = !node.requires || !state.context.withheld;
    if (result.extensions && mayShowExtensions) state.extensions = { ...state.extensions, ...result.extensions };
    const representations = variables.representations as JsonObject[];
    return { data: node.requires ? takeEntities(result, representations, state) : takeRoots(result, state) };
  };
}

/** The answer is dropped, so the writes in it must still be accounted for. */
function tooLarge(error: unknown, { data, errors = [] }: GraphQLResult, node: FetchNode): ResultError[] {
  if (node.operationKind !== 'mutation') return [toResultError(error)];
  const done = Object.keys(data ?? {}).filter((key) => data?.[key] !== null);
  return [...errors, ...done.map((key) => explainWrite(toResultError(error, [key]), 'happened'))];
}

/** Gives the errors and responses of entities their paths, now that the entities stand in the result. */
export function placeEntityNotes(data: unknown, { errors, responses, entityNotes }: PlanRun): void {
  for (const { path, marker, byIndex } of entityNotes) {
    const unplaced = new Map(byIndex);
    for (const entity of objectsAt({ value: data, path: [] }, path, (object) => object[marker] !== undefined)) {
      const indexes = Object.keys(entity.value[marker] as JsonObject).map(Number);
      const index = indexes.find((candidate) => unplaced.has(candidate)) ?? -1;
      for (const note of unplaced.get(index) ?? []) {
        if ('error' in note) errors.add({ ...note.error, path: [...entity.path, ...(note.error.path ?? [])] });
        else responses.push({ ...note.response, path: [...entity.path, ...note.response.path] });
      }
      unplaced.delete(index);
    }
    for (const note of [...unplaced.values()].flat()) {
      if ('error' in note) errors.add({ ...note.error, path: undefined });
    }
  }
}

function withoutPlannerAliases(path: ResultPath): ResultPath {
  return path.map((step) => (typeof step === 'string' ? step.replace(/__alias_\d+$/, '') : step));
}
