import { type DirectiveDefinitionNode, Kind, print, visit } from 'graphql';
import { passableDirective } from '../../core/executable-directives.js';
import { globMatcher } from '../../core/glob.js';
import { namedType } from '../../core/named-type.js';
import type { CompositionProblem, SourceInput } from './composition.js';
import type { Draft } from './draft.js';

export interface SourceDirective {
  node: DirectiveDefinitionNode;
  sources: string[];
}

/**
 * The sources' executable directives. Composition keeps only those that every subgraph defines, so weft carries them
 * itself. They are taken out of the drafts that are no Federation subgraphs.
 */
export function takeSourceDirectives(
  drafts: Draft[],
  sources: SourceInput[],
  problems: CompositionProblem[],
): SourceDirective[] {
  const byName = new Map<string, SourceDirective>();
  for (const draft of drafts) {
    const defined = draft.definitions.filter((node) => node.kind === Kind.DIRECTIVE_DEFINITION);
    if (!draft.federated)
      draft.definitions = draft.definitions.filter(({ kind }) => kind !== Kind.DIRECTIVE_DEFINITION);
    const isAllowed = globMatcher(sources.find(({ name }) => name === draft.name)?.directives ?? ['*']);
    for (const node of defined
      .filter(({ name }) => isAllowed(name.value))
      .flatMap((each) => passableDirective(each) ?? [])) {
      const name = node.name.value;
      const earlier = byName.get(name);
      if (!earlier) {
        byName.set(name, { node: withoutDirectives(node), sources: [draft.name] });
      } else if (signatureOf(earlier.node) === signatureOf(node)) {
        earlier.sources.push(draft.name);
      } else {
        const message = `@${name} of ${draft.name} cannot be used, since ${earlier.sources[0]} defines it differently.`;
        problems.push({ severity: 'note', path: ['sources', draft.name], message });
      }
    }
  }
  return [...byName.values()];
}

/** Those that the composed schema lacks, and has the argument types for. */
export function missingFrom(api: ApiNames, directives: SourceDirective[]): SourceDirective[] {
  return directives.filter(
    ({ node }) =>
      !api.directives.includes(node.name.value) &&
      (node.arguments ?? []).every(({ type }) => api.types.has(namedType(type))),
  );
}

interface ApiNames {
  directives: string[];
  types: ReadonlySet<string>;
}

function withoutDirectives(node: DirectiveDefinitionNode): DirectiveDefinitionNode {
  return visit(node, { Directive: () => null });
}

function signatureOf(node: DirectiveDefinitionNode): string {
  const undescribed = { leave: (described: object) => ({ ...described, description: undefined }) };
  return print(visit(withoutDirectives(node), { DirectiveDefinition: undescribed, InputValueDefinition: undescribed }));
}
