import { buildSchema, type DocumentNode, type GraphQLSchema } from 'graphql';
import type { NamedSchema, RunOperation, SourceOperations } from '../../connectors/source.js';
import { type Composition, plannerFields } from '../compose/composition.js';
import type { Graph } from '../graph.js';
import { withLinks } from '../links/with-links.js';
import { directSourceOf } from '../operation/footprint.js';
import type { Prepare } from '../plan/compile-fetch.js';
import type { Planner } from '../plan/create-planner.js';
import { type CarriedDirectives, carryDirectives } from './carry-directives.js';
import { withOwnNames } from './with-own-names.js';

export interface RouterOptions {
  graph: Graph;
  /** With the hidden fields, which links may use. */
  schema: GraphQLSchema;
  composition: Composition;
  sources: NamedSchema[];
  planTime: number;
}

/** How the sources are asked for one document. */
export interface Route {
  run: RunOperation;
  sources: string[];
}

export interface Router {
  /** `soleSource` has every field of the operation. */
  isDirect(soleSource: string | undefined): boolean;
  /** Rejects when there is no sound plan. */
  route(document: DocumentNode, soleSource: string | undefined): Promise<Route>;
  /** A source, under the graph's names. */
  source(name: string): SourceOperations | undefined;
  /** What belongs to each interface and union, inaccessible types included. */
  hierarchy(): GraphQLSchema;
}

/** Sends an operation straight to its one source when it can, and by a query plan otherwise. */
export function createRouter({ graph, schema, composition, sources, planTime }: RouterOptions): Router {
  const named = new Map(
    sources.map((source) => [
      source.name,
      withOwnNames(source, composition.renames[source.name] ?? { types: {}, fields: {} }, schema),
    ]),
  );
  const carrying = { schema, graph, definers: new Map(Object.entries(composition.directives)) };
  const joinFields = plannerFields(composition.federation);
  let planner: Promise<Planner> | undefined;
  let typeHierarchy: GraphQLSchema | undefined;

  function hierarchy(): GraphQLSchema {
    typeHierarchy ??= buildSchema(composition.federation.hierarchy, { assumeValid: true, noLocation: true });
    return typeHierarchy;
  }

  // The planner is most of a second to load, and a graph whose operations never join does not need it.
  async function loadPlanner(): Promise<Planner> {
    const { createPlanner } = await import('../plan/create-planner.js');
    return createPlanner({ composition, hierarchy: hierarchy(), planTime });
  }

  function linkedSource(name: string, carried: CarriedDirectives | undefined): Prepare {
    const plain = named.get(name) as SourceOperations;
    const source = carried?.restoreFor(name, plain) ?? plain;
    const links = graph.links.filter((link) => link.source === name);
    const defines = (type: string): boolean => graph.ownersOf(type).includes(name);
    return links.length > 0 ? withLinks({ source, links, schema, defines }) : (fetch) => source.prepare(fetch);
  }

  async function routeOf(document: DocumentNode, soleSource: string, carried?: CarriedDirectives): Promise<Route> {
    const direct = directSource(soleSource);
    if (direct) {
      const source = carried?.restoreFor(soleSource, direct) ?? direct;
      return { run: source.prepare(document), sources: [soleSource] };
    }
    planner ??= loadPlanner();
    return (await planner)(document, (name) => linkedSource(name, carried));
  }

  function directSource(soleSource: string | undefined): SourceOperations | undefined {
    return named.get(directSourceOf(soleSource, graph) ?? '');
  }

  return {
    isDirect: (soleSource) => directSource(soleSource) !== undefined,
    async route(document, soleSource = '') {
      const isPlanned = !directSource(soleSource);
      const carried = carryDirectives(document, { ...carrying, plannerFields: isPlanned ? joinFields : undefined });
      if (!carried) return routeOf(document, soleSource);
      const { run, sources: reached } = await routeOf(carried.document, soleSource, carried);
      carried.checkReach(reached);
      return {
        sources: reached,
        run: (variables, context) => run(variables, { ...context, operationVariables: variables }),
      };
    },
    source: (name) => named.get(name),
    hierarchy,
  };
}
