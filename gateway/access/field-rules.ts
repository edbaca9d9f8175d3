import {
  type GraphQLInterfaceType,
  type GraphQLObjectType,
  type GraphQLSchema,
  getNamedType,
  isInterfaceType,
  isObjectType,
} from 'graphql';
import { LRUCache } from 'lru-cache';
import type { Config } from '../../config/schema.js';
import type { Caller } from '../../core/call-context.js';
import { factsOf } from '../../core/facts.js';
import { globMatcher } from '../../core/glob.js';
import type { Problem } from '../../core/problem.js';
import { didYouMean } from '../../core/suggest.js';
import type { Guard } from '../compose/composition.js';
import type { Graph } from '../graph.js';

/** A caller passes by being known, and by holding all the scopes of one of the lists. */
export interface Rule {
  anyOf: string[][];
}

export function passes({ anyOf }: Rule, caller: Caller): boolean {
  return caller.id !== undefined && anyOf.some((scopes) => scopes.every((scope) => caller.scopes.includes(scope)));
}

export const MOST_KINDS_OF_CALLER = 16;

/** Makes something once for all callers who fail the same rules. `isDenied` judges a `Type.field` for them. */
export function byFailedRules<Value extends object>(
  rules: Map<string, Set<Rule>>,
  make: (isDenied: (coordinate: string) => boolean) => Value,
): (caller: Caller) => Value {
  const all = [...new Set([...rules.values()].flatMap((set) => [...set]))];
  const made = new LRUCache<string, Value, Set<Rule>>({
    max: MOST_KINDS_OF_CALLER,
    memoMethod: (_key, _stale, { context: failed }) =>
      make((coordinate) => failed.size > 0 && [...(rules.get(coordinate) ?? [])].some((rule) => failed.has(rule))),
  });
  return (caller) => {
    const failed = new Set(all.filter((rule) => !passes(rule, caller)));
    return made.memo(all.map((rule) => Number(failed.has(rule))).join(''), { context: failed });
  };
}

export interface FieldRulesInput {
  schema: GraphQLSchema;
  graph: Pick<Graph, 'links' | 'ownersOf'>;
  config: Config;
  guards: Guard[];
  /** A source is missing for now, so a pattern may match nothing, and a name may be one that it will take. */
  isPartial: boolean;
}

export interface FieldRules {
  /** By `Type.field`. */
  rules: Map<string, Set<Rule>>;
  hidden: Set<string>;
  problems: Problem[];
}

/** Works out, once, what each field demands of a caller. */
export function findFieldRules({ schema, graph, config, guards, isPartial }: FieldRulesInput): FieldRules {
  const result: FieldRules = { rules: new Map(), hidden: new Set(), problems: [] };
  const scoped = Object.entries(config.auth?.scopes ?? {}).filter(([pattern]) => pattern.includes('.'));
  if (scoped.length + config.hide.length + guards.length === 0) return result;

  const types = Object.values(schema.getTypeMap()).filter(
    (type): type is GraphQLObjectType | GraphQLInterfaceType =>
      (isObjectType(type) || isInterfaceType(type)) && !type.name.startsWith('__'),
  );
  const fields = types.flatMap((type) =>
    Object.values(type.getFields()).map((field) => ({ type, field, coordinate: `${type.name}.${field.name}` })),
  );
  const demand = (coordinate: string, rules: Iterable<Rule> = []): void => {
    for (const rule of rules) result.rules.set(coordinate, (result.rules.get(coordinate) ?? new Set()).add(rule));
  };

  function matching(pattern: string, ...path: PropertyKey[]): string[] {
    const matches = globMatcher([pattern]);
    const laterNames = (type: string, field: string): string[] =>
      graph
        .ownersOf(type, field)
        .map((owner) => owner.replaceAll('-', '_'))
        .flatMap((owner) => [`${owner}_${type}.${field}`, `${type}.${owner}_${field}`]);
    const found = fields.filter(
      ({ type, field, coordinate }) =>
        matches(coordinate) || (isPartial && laterNames(type.name, field.name).some(matches)),
    );
    if (found.length === 0) {
      const message = `"${pattern}" matches no field.${didYouMean(
        pattern,
        fields.map(({ coordinate }) => coordinate),
      )}`;
      result.problems.push({ severity: isPartial ? 'warning' : 'error', where: config.locate(...path), message });
    }
    return found.map(({ coordinate }) => coordinate);
  }

  result.hidden = new Set(config.hide.flatMap((pattern, index) => matching(pattern, 'hide', index)));
  for (const [pattern, scopes] of scoped) {
    const rule = { anyOf: [scopes] };
    for (const coordinate of matching(pattern, 'auth', 'scopes', pattern)) demand(coordinate, [rule]);
  }
  for (const guard of guards) {
    const isGuarded = ({ type, field, coordinate }: (typeof fields)[number]): boolean =>
      [coordinate, type.name, getNamedType(field.type).name].includes(guard.coordinate);
    for (const { coordinate } of fields.filter(isGuarded)) demand(coordinate, [guard]);
  }
  if (guards.length > 0 && !config.auth) {
    const list = guards
      .slice(0, 5)
      .map(({ coordinate }) => coordinate)
      .join(', ');
    result.problems.push({
      severity: 'warning',
      message: `A subgraph guards ${list} with an access directive. Without auth no caller is known, so nobody can use them.`,
    });
  }

  // A field is the same data whether it is selected on an object or on its interface: first down, then up.
  const pairs = fields.flatMap(({ type, field, coordinate }) =>
    type
      .getInterfaces()
      .flatMap((parent) =>
        parent.getFields()[field.name] ? [[`${parent.name}.${field.name}`, coordinate] as const] : [],
      ),
  );
  const merges = fields.flatMap(({ field, coordinate }) =>
    (factsOf(field).standsFor ?? []).map((original) => [original, coordinate] as const),
  );
  for (const [from, to] of [...merges, ...pairs, ...pairs.map(([parent, child]) => [child, parent] as const)]) {
    demand(to, result.rules.get(from));
    if (result.hidden.has(from)) result.hidden.add(to);
  }
  for (const link of graph.links) demand(`${link.type}.${link.name}`, result.rules.get(`Query.${link.field}`));
  return result;
}
