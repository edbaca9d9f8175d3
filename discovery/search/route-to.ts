import type { GraphQLSchema } from 'graphql';
import { hopIn } from './match.js';
import type { Hop, NestedFields } from './nested-fields.js';
import { isPlumbing } from './plumbing.js';

/**
 * The shortest ways from a root to a field, within the view. To narrow a type counts as a step. A catch-all such as
 * `node(id:)` is a way only when no other query is, and a mutation only when no query is.
 */
export function routesTo(view: GraphQLSchema, { entrances }: NestedFields, last: Hop): Hop[][] {
  const reached = new Map([[last.type.name, { below: [last], steps: 0 }]]);
  const queries: Hop[][] = [];
  const catchAlls: Hop[][] = [];
  const writes: Hop[][] = [];
  let fewestSteps = Number.POSITIVE_INFINITY;
  for (const [name, { below, steps }] of reached) {
    if (steps > fewestSteps) break;
    for (const { type, field } of entrances.get(name) ?? []) {
      const hop = field && hopIn(view, { type, field });
      if (reached.has(type.name) || (field ? !hop : !view.getType(type.name))) continue;
      const route = hop ? [hop, ...below] : below;
      if (entrances.has(type.name)) reached.set(type.name, { below: route, steps: steps + 1 });
      else if (!hop || hop.type !== view.getQueryType()) writes.push(route);
      else if (isPlumbing(view, hop.field)) catchAlls.push(route);
      else queries.push(route);
    }
    if (queries.length > 0) fewestSteps = steps;
  }
  return queries.length > 0 ? queries : [...catchAlls, ...writes].slice(0, 1);
}
