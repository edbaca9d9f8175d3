import type { Schema } from '@apollo/federation-internals';
import type { Guard } from './composition.js';

const DEMANDS: Record<string, (args: Record<string, unknown>) => string[][]> = {
  authenticated: () => [[]],
  requiresScopes: ({ scopes }) => scopes as string[][],
  // weft cannot evaluate a policy, and the subgraph counts on its router to: so nobody passes.
  policy: () => [],
};

/** The access directives that the subgraphs put into the supergraph, under whatever names they were imported. */
export function readGuards(supergraph: Schema): Guard[] {
  return Object.entries(DEMANDS).flatMap(([name, demand]) => {
    const feature = supergraph.coreFeatures?.getByIdentity(`https://specs.apollo.dev/${name}`);
    const directive = feature && supergraph.directive(feature.directiveNameInSchema(name));
    return [...(directive?.applications() ?? [])].map((applied) => ({
      coordinate: (applied.parent as unknown as { coordinate: string }).coordinate,
      anyOf: demand(applied.arguments()),
    }));
  });
}
