import { print, specifiedDirectives, specifiedScalarTypes } from 'graphql';
import { sha256 } from '../../core/sha256.js';
import { addToApi, addToHierarchy, addToSupergraph } from './add-asides.js';
import { createNamer, firmRootNames } from './assign-names.js';
import { attachLinks } from './attach-links.js';
import type { Composition, CompositionInput, CompositionProblem } from './composition.js';
import { createDraft, type Draft, fieldNodesOf, parseDefinitions, ROOT_TYPES } from './draft.js';
import { LinkError } from './link-error.js';
import { NOTHING_COMPOSED } from './nothing-composed.js';
import { type ResolvedLink, resolveLink } from './resolve-link.js';
import { idleGlobs } from './select-fields.js';
import { setAside } from './set-aside.js';
import { missingFrom, takeSourceDirectives } from './source-directives.js';
import { trimSource } from './trim-source.js';
import { unsupportedFeatures } from './unsupported-features.js';

const PLACEHOLDER = 'type Query { "This graph has nothing to read." _empty: Boolean }';

// Apollo's composer takes half a second to import, and a graph with no join does not need it.
const loadComposer = (): Promise<typeof import('./compose-joined.js')> => import('./compose-joined.js');

/** Sources and links in, one supergraph out. It is pure, so that its output can be kept on disk. */
export default async function compose({ sources, links, isThorough }: CompositionInput): Promise<Composition> {
  const problems: CompositionProblem[] = [];
  const trimmed = sources.map((source) => ({ source, trimmed: trimSource(source) }));
  problems.push(...idleGlobs(trimmed.map(({ source, trimmed: { rootFields } }) => ({ source, rootFields }))));
  const nameSource = createNamer(problems, firmRootNames(trimmed));
  const named = trimmed.map((each) => nameSource(each.source, each.trimmed));
  const filled = named.map(({ draft }) => draft).filter((draft) => draft.types.size > 0);
  const { drafts, flaws } = filled.some((draft) => draft.federated)
    ? (await import('./mend-subgraphs.js')).mendSubgraphs(filled)
    : { drafts: filled, flaws: [] };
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
    (await loadComposer()).proveSatisfiable(federated, flaws);
  attachLinks(resolved, drafts);
  const graphLinks = resolved.map(({ link }) => link);
  const { joined, asides } = isThorough ? { joined: drafts, asides: [] } : setAside(drafts, graphLinks);
  const composed = joined.length > 0 ? (await loadComposer()).composeJoined(joined, flaws) : NOTHING_COMPOSED;
  const { federation, guards } = composed;
  for (const [coordinate, source] of Object.entries(federation.overridden)) {
    const current = owners[coordinate]?.filter((owner) => owner !== source);
    if (current?.length) owners[coordinate] = current;
  }

  const definitions = asides.length > 0 ? addToSupergraph(composed.supergraph, asides) : composed.supergraph;
  const directives = missingFrom(
    {
      directives: [...composed.directives, ...specifiedDirectives.map(({ name }) => name)],
      types: new Set([
        ...composed.api.map(([name]) => name),
        ...asides.flatMap(({ types }) => types.map(({ name }) => name.value)),
        ...specifiedScalarTypes.map(({ name }) => name),
      ]),
    },
    sourceDirectives,
  );

  return {
    hash: sha256(...definitions.map(([, sdl]) => sdl)),
    definitions,
    api: [...addToApi(composed.api, asides, drafts), ...directives.map(({ node }) => print(node))],
    directives: Object.fromEntries(directives.map(({ node, sources }) => [node.name.value, sources])),
    owners,
    renames: Object.fromEntries(named.map(({ draft, renames }) => [draft.name, renames])),
    links: graphLinks,
    guards,
    federation: { ...federation, hierarchy: addToHierarchy(federation.hierarchy, asides) },
    problems,
  };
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
