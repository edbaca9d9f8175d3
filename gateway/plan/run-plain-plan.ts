import { deepMerge } from '@apollo/gateway/dist/utilities/deepMerge.js';
import type { FetchNode, PlanNode, QueryPlanFieldNode, QueryPlanSelectionNode } from '@apollo/query-planner';
import { type GraphQLSchema, isAbstractType } from 'graphql';
import { isJsonObject, type JsonObject } from '../../core/json.js';
import { messageOf } from '../../core/problem.js';

/** One run of a plan. */
export interface PlainRun {
  variables: JsonObject;
  failures: { message: string }[];
  fetch(node: FetchNode, variables: JsonObject): Promise<{ data?: JsonObject | null }>;
}

/** Whether a fetch takes its entities by their own type, and their keys as they are. Most do. */
export function isPlainFetch(
  { requires = [], inputRewrites, contextRewrites }: FetchNode,
  hierarchy: GraphQLSchema,
): boolean {
  if (inputRewrites?.length || contextRewrites?.length) return false;
  const types = requires.map((node) => (node.kind === 'InlineFragment' ? node.typeCondition : undefined));
  const areConcrete = types.every((name) => name !== undefined && !isAbstractType(hierarchy.getType(name)));
  return areConcrete && new Set(types).size === types.length && requires.every(holdsOnlyFields);
}

function holdsOnlyFields({ selections = [] }: QueryPlanSelectionNode): boolean {
  return selections.every((node) => node.kind === 'Field' && holdsOnlyFields(node));
}

/** Does what Apollo's executor does with a plan of plain fetches, without its traces, spans and second walk of the data. */
export async function runPlainPlan(node: PlanNode, parents: JsonObject[], run: PlainRun): Promise<void> {
  if (parents.length === 0) return;
  if (node.kind === 'Sequence') {
    for (const step of node.nodes) await runPlainPlan(step, parents, run);
  } else if (node.kind === 'Parallel') {
    await Promise.all(node.nodes.map((step) => runPlainPlan(step, parents, run)));
  } else if (node.kind === 'Flatten') {
    await runPlainPlan(node.node, collect(parents, node.path, 0, []), run);
  } else if (node.kind === 'Fetch') {
    try {
      await runFetch(node, parents, run);
    } catch (error) {
      run.failures.push({ message: messageOf(error) });
    }
  }
}

function collect(value: unknown, path: (string | number)[], depth: number, found: JsonObject[]): JsonObject[] {
  if (Array.isArray(value)) for (const item of value) collect(item, path, depth, found);
  if (!isJsonObject(value)) return found;
  let at = depth;
  while (path[at] === '@') at++;
  const key = path[at];
  if (key === undefined) found.push(value);
  else if (Object.hasOwn(value, key)) collect(value[key], path, at + 1, found);
  return found;
}

async function runFetch(node: FetchNode, parents: JsonObject[], run: PlainRun): Promise<void> {
  const variables: JsonObject = {};
  for (const name of node.variableUsages ?? []) {
    if (run.variables[name] !== undefined) variables[name] = run.variables[name];
  }
  if (!node.requires) {
    const { data } = await run.fetch(node, variables);
    for (const parent of parents) deepMerge(parent, data);
    return;
  }

  const entities: JsonObject[] = [];
  const representations: JsonObject[] = [];
  for (const parent of parents) {
    const inputs = node.requires.find((each) => 'typeCondition' in each && each.typeCondition === parent.__typename);
    const representation = inputs?.selections && pick(parent, inputs.selections);
    if (!representation?.__typename) continue;
    entities.push(parent);
    representations.push(representation);
  }
  if (entities.length === 0) return;
  variables.representations = representations;
  const { data } = await run.fetch(node, variables);
  if (!data) return;
  const received = data._entities;
  if (!Array.isArray(received) || received.length !== entities.length)
    throw new Error(
      `${node.serviceName} did not answer with one item in _entities for each of ${entities.length} keys.`,
    );
  for (const [index, entity] of entities.entries()) deepMerge(entity, received[index]);
}

/** Null when one of the fields is missing, as it is after a fetch that failed. */
function pick(source: unknown, fields: QueryPlanSelectionNode[]): JsonObject | null {
  if (!isJsonObject(source)) return null;
  const picked: JsonObject = {};
  for (const { alias, name, selections } of fields as QueryPlanFieldNode[]) {
    const key = alias ?? name;
    const value = Object.hasOwn(source, key) ? source[key] : undefined;
    if (value === undefined) return null;
    if (!selections) picked[key] = value;
    else picked[key] = Array.isArray(value) ? value.map((item) => pick(item, selections)) : pick(value, selections);
  }
  return picked;
}
