import { composeServices } from '@apollo/composition';
import { printSchema, type Schema } from '@apollo/federation-internals';
import { type GraphQLError, Kind, parse } from 'graphql';
import { ConfigError } from '../../core/problem.js';
import type { Composed, CompositionProblem, NamedDefinition } from './composition.js';
import { type Draft, isTypeLike, parseDefinitions } from './draft.js';
import { readFederation } from './read-federation.js';
import { readGuards } from './read-guards.js';

const FEDERATION_2 =
  'extend schema @link(url: "https://specs.apollo.dev/federation/v2.5", import: ["@key", "@inaccessible"])';

/** Throws a `ConfigError` when some query over these subgraphs could not be planned. */
export function proveSatisfiable(subgraphs: Draft[], flaws: CompositionProblem[]): void {
  composeDrafts(subgraphs, { runSatisfiability: true, flaws });
}

/** Has Apollo compose the drafts. Throws a `ConfigError` when it cannot. */
export function composeJoined(drafts: Draft[], flaws: CompositionProblem[]): Composed {
  const { schema, supergraphSdl } = composeDrafts(drafts, { runSatisfiability: false, flaws });
  const api = schema.toAPISchema();
  return {
    supergraph: splitDefinitions(supergraphSdl),
    api: splitDefinitions(printSchema(api)),
    directives: api.allDirectives().map(({ name }) => name),
    guards: readGuards(schema),
    federation: readFederation(schema),
  };
}

function composeDrafts(
  drafts: Draft[],
  { runSatisfiability, flaws }: { runSatisfiability: boolean; flaws: CompositionProblem[] },
): { schema: Schema; supergraphSdl: string } {
  const services = drafts.map(({ name, federated, definitions }) => ({
    name,
    url: `weft:${name}`,
    typeDefs: {
      kind: Kind.DOCUMENT as const,
      definitions: federated ? definitions : [...parseDefinitions(FEDERATION_2), ...definitions],
    },
  }));
  const result = composeServices(services, { runSatisfiability });
  if (!result.errors) return result;
  const explain = ({ message }: GraphQLError) => ({
    severity: 'error' as const,
    message: `The sources do not compose: ${message}`,
  });
  // What was left out may be the cause.
  throw new ConfigError([...result.errors.slice(0, 20).map(explain), ...flaws]);
}

function splitDefinitions(sdl: string): NamedDefinition[] {
  return parse(sdl).definitions.map((node) => [
    isTypeLike(node) && !/^(join|link|federation|context|requiresScopes|policy)__/.test(node.name.value)
      ? node.name.value
      : '',
    sdl.slice(node.loc?.start, node.loc?.end),
  ]);
}
