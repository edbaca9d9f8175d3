import type { GraphQLSchema } from 'graphql';
import { fieldOf } from '../schema-text/members.js';
import type { Hop, NestedFields } from './nested-fields.js';
import { isPlumbing } from './plumbing.js';

/** The same field as the view has it, if it does. */
export function hopIn(view: GraphQLSchema, hop: Hop): Hop | undefined {
  const type = view.getType(hop.type.name);
  const field = fieldOf(type, hop.field.name);
  return type && field && { type, field };
}

/**
 * The shortest ways from a root to a field, within the view. A mutation is one only when no query is, and so is a
 * catch-all such as `node(id:)`.
 */
export function routesTo(view: GraphQLSchema, { entrances }: NestedFields, last: Hop): Hop[][] {
  const reached = new Map([[last.type.name, [last]]]);
  const queries: Hop[][] = [];
  const others: Hop[][] = [];
  for (const [name, below] of reached) {
    if (below.length >= (queries[0]?.length ?? Number.POSITIVE_INFINITY)) continue;
    for (const { type, field } of entrances.get(name) ?? []) {
      const hop = field && hopIn(view, { type, field });
      if (reached.has(type.name) || (field ? !hop : !view.getType(type.name))) continue;
      const route = hop ? [hop, ...below] : below;
      if (entrances.has(type.name)) reached.set(type.name, route);
      else if (hop?.type === view.getQueryType() && !isPlumbing(view, field as Hop['field'])) queries.push(route);
      else others.push(route);
    }
  }
  const routes = queries.length > 0 ? queries : others;
  return routes.filter(({ length }) => length === routes[0]?.length);
}
