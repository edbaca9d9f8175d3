import {
  type ConstDirectiveNode,
  type DefinitionNode,
  type FieldDefinitionNode,
  Kind,
  type ObjectTypeDefinitionNode,
  visit,
} from 'graphql';
import { namedType } from '../../core/named-type.js';
import type { SourceInput } from './composition.js';
import {
  createDraft,
  type Draft,
  isObjectNode,
  isTypeLike,
  nullable,
  parseDefinitions,
  ROOT_TYPES,
  reachableFrom,
} from './draft.js';
import { directivesIn } from './map-definition.js';
import { fieldFilter } from './select-fields.js';

export interface TrimmedSource {
  draft: Draft;
  /** The source's own name for each root type, to `Query`, `Mutation` or `Subscription`. */
  roots: Map<string, string>;
  /** The names of all its root fields, the excluded ones too. */
  rootFields: string[];
}

/** Applies `include` and `exclude`, and drops the types that only the excluded fields needed. */
export function trimSource(source: SourceInput): TrimmedSource {
  const parsed = source.sdl.trim() ? parseDefinitions(source.sdl) : [];
  const roots = findRoots(parsed);
  const isWanted = fieldFilter(source);
  const rootFields = parsed.flatMap((node) =>
    isTypeLike(node) && roots.has(node.name.value) && 'fields' in node
      ? (node.fields ?? []).map(({ name }) => name.value)
      : [],
  );
  const keeps = ({ name }: FieldDefinitionNode): boolean =>
    !['_service', '_entities'].includes(name.value) && isWanted(name.value);

  const definitions = parsed.flatMap((node): DefinitionNode[] => {
    if (node.kind === Kind.SCHEMA_DEFINITION || node.kind === Kind.SCHEMA_EXTENSION) {
      return node.directives?.length ? [{ kind: Kind.SCHEMA_EXTENSION, directives: node.directives }] : [];
    }
    if (!isObjectNode(node)) return [node];
    const object = node as ObjectTypeDefinitionNode;
    if (!roots.has(object.name.value)) return [source.federated ? withResolvableKeysFirst(object) : node];
    // A failing source must spoil only its own fields, and a null in a non-null root field would wipe out all of `data`.
    const fields = (object.fields ?? []).filter(keeps).map((field) => ({ ...field, type: nullable(field.type) }));
    return fields.length > 0 ? [{ ...object, interfaces: [], fields }] : [];
  });
  const draft = createDraft(source, { definitions });
  return {
    roots,
    rootFields,
    draft: source.federated ? draft : createDraft(source, { definitions: reachable(draft, roots).map(composable) }),
  };
}

/** To come back to a subgraph for a `@requires`, the planner takes its first key, even one that it cannot resolve. */
function withResolvableKeysFirst(type: ObjectTypeDefinitionNode): ObjectTypeDefinitionNode {
  const isUnresolvable = ({ arguments: args = [] }: ConstDirectiveNode): boolean =>
    args.some(({ name, value }) => name.value === 'resolvable' && value.kind === Kind.BOOLEAN && !value.value);
  const directives = type.directives?.toSorted((a, b) => Number(isUnresolvable(a)) - Number(isUnresolvable(b)));
  return { ...type, directives };
}

function findRoots(definitions: readonly DefinitionNode[]): Map<string, string> {
  const declared = definitions.flatMap((node) =>
    node.kind === Kind.SCHEMA_DEFINITION || node.kind === Kind.SCHEMA_EXTENSION ? (node.operationTypes ?? []) : [],
  );
  const isComplete = definitions.some((node) => node.kind === Kind.SCHEMA_DEFINITION);
  return new Map(
    ROOT_TYPES.flatMap((root): [string, string][] => {
      const own = declared.find(({ operation }) => operation === root.toLowerCase())?.type.name.value;
      return own || !isComplete ? [[own ?? root, root]] : [];
    }),
  );
}

function reachable(draft: Draft, roots: Map<string, string>): DefinitionNode[] {
  const directives = draft.definitions.filter((node) => node.kind === Kind.DIRECTIVE_DEFINITION);
  const argumentTypes = directives.flatMap(({ arguments: args = [] }) => args.map(({ type }) => namedType(type)));
  const reached = reachableFrom(draft, [...roots.keys(), ...argumentTypes]);
  return [...draft.definitions.filter((node) => isTypeLike(node) && reached.has(node.name.value)), ...directives];
}

/** Takes out what servers publish but composition refuses. The backend still enforces its own `@oneOf`. */
function composable(definition: DefinitionNode): DefinitionNode {
  if (directivesIn(definition).length === 0) return definition;
  return visit(definition, {
    Name: () => false,
    Directive: ({ name }) => (['deprecated', 'inaccessible'].includes(name.value) ? false : null),
    InputValueDefinition: {
      leave: (node) =>
        node.type.kind === Kind.NON_NULL_TYPE && !node.defaultValue && node.directives?.length
          ? { ...node, directives: [] }
          : undefined,
    },
  });
}
