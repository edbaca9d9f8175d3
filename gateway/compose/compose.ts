import { composeServices } from '@apollo/composition';
import { printSchema, type Schema } from '@apollo/federation-internals';
import { type GraphQLError, Kind, parse, print } from 'graphql';
import { ConfigError } from '../../core/problem.js';
import { sha256 } from '../../core/sha256.js';
import { createNamer, firmRootNames } from './assign-names.js';
import { attachLinks } from './attach-links.js';
import type { Composition, CompositionInput, CompositionProblem } from './composition.js';
import { createDraft, type Draft, fieldNodesOf, isTypeLike, parseDefinitions, ROOT_TYPES } from './draft.js';
import { LinkError } from './link-error.js';
import { mendSubgraphs } from './mend-subgraphs.js';
import { readFederation } from './read-federation.js';
import { readGuards } from './read-guards.js';
import { type ResolvedLink, resolveLink } from './resolve-link.js';
import { idleGlobs } from './select-fields.js';
import { missingFrom, takeSourceDirectives } from './source-directives.js';
import { trimSource } from './trim-source.js';
import { unsupportedFeatures } from './unsupported-features.js';

const FEDERATION_2 =
  'extend schema @link(url: "https://specs.apollo.dev/federation/v2.5", import: ["@key", "@inaccessible"])';
const PLACEHOLDER = 'type Query { "This graph has nothing to read." _empty: Boolean }';

/** Sources and links in, one supergraph out. It is pure, so that its output can be kept on disk. */
export default function compose({ sources, links }: CompositionInput): Composition {
  const problems: CompositionProblem[] = [];
  const trimmed = sources.map((source) => ({ source, trimmed: trimSource(source) }));
  problems.push(...idleGlobs(trimmed.map(({ source, trimmed: { rootFields } }) => ({ source, rootFields }))));
  const nameSource = createNamer(problems, firmRootNames(trimmed));
  const named = trimmed.map((each) => nameSource(each.source, each.trimmed));
  const { drafts, flaws } = mendSubgraphs(named.map(({ draft }) => draft).filter((draft) => draft.types.size > 0));
  problems.push(...flaws);
  const sourceDirectives = takeSourceDirectives(drafts, sources, problems);
  const federated = drafts.filter((draft) => draft.federated);
  problems.push(...federated.flatMap(unsupportedFeatures));
  if (!drafts.some((draft) => draft.types.has('Query'))) {
    drafts.push(createDraft({ name: '_weft', federated: false }, { definitions: parseDefinitions(PLACEHOLDER) }));
  }

  const resolved = Object.entries(links).flatMap(([coordinate, config]): ResolvedLink[] => {
    try {
      return [resolveLink(coordinate, config, drafts)];
    } catch (error) {
      if (!(error instanceof LinkError)) throw error;
      problems.push({
        severity: 'error',
        path: ['links', coordinate, ...error.key],
        message: `Link ${coordinate}: ${error.message}`,
      });
      return [];
    }
  });
  const owners = findOwners(drafts);
  for (const { link } of resolved) owners[`${link.type}.${link.name}`] = [link.source];

  // Proving that every query can be planned is slow, and only subgraphs that share types can fail it.
  if (federated.length > 1 && federated.some((draft) => draft.types.has('Query')))
    composeDrafts(federated, { runSatisfiability: true, flaws });
  attachLinks(resolved, drafts);
  const { schema, supergraphSdl } = composeDrafts(drafts, { runSatisfiability: false, flaws });
  const federation = readFederation(schema);
  for (const [coordinate, source] of Object.entries(federation.overridden)) {
    const current = owners[coordinate]?.filter((owner) => owner !== source);
    if (current?.length) owners[coordinate] = current;
  }

  const api = schema.toAPISchema();
  const directives = missingFrom(api, sourceDirectives);

  return {
    hash: sha256(supergraphSdl),
    definitions: splitDefinitions(supergraphSdl),
    api: [...splitDefinitions(printSchema(api)).map(([, sdl]) => sdl), ...directives.map(({ node }) => print(node))],
    directives: Object.fromEntries(directives.map(({ node, sources }) => [node.name.value, sources])),
    owners,
    renames: Object.fromEntries(named.map(({ draft, renames }) => [draft.name, renames])),
    links: resolved.map(({ link }) => link),
    guards: readGuards(schema),
    federation,
    problems,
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

function findOwners(drafts: Draft[]): Record<string, string[]> {
  const owners: Record<string, string[]> = Object.create(null);
  const add = (coordinate: string, source: string): void => {
    owners[coordinate] = [...(owners[coordinate] ?? []), source];
  };
  for (const draft of drafts) {
    for (const type of draft.types.keys()) {
      add(type, draft.name);
      if (!draft.federated && !ROOT_TYPES.includes(type)) continue;
      for (const field of fieldNodesOf(draft, type)) add(`${type}.${field.name.value}`, draft.name);
    }
  }
  return owners;
}

function splitDefinitions(sdl: string): [name: string, sdl: string][] {
  return parse(sdl).definitions.map((node) => [
    isTypeLike(node) && !/^(join|link|federation|context|requiresScopes|policy)__/.test(node.name.value)
      ? node.name.value
      : '',
    sdl.slice(node.loc?.start, node.loc?.end),
  ]);
}
