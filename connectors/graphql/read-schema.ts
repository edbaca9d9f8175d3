import {
  buildASTSchema,
  buildClientSchema,
  type DefinitionNode,
  type DirectiveDefinitionNode,
  type DocumentNode,
  GraphQLError,
  Kind,
  type NameNode,
  specifiedScalarTypes,
  visit,
} from 'graphql';
import { validateSDL } from 'graphql/validation/validate.js';
import { dropFlaws } from '../../core/drop-flaws.js';
import { editElements } from '../../core/edit-elements.js';
import { passableDirective } from '../../core/executable-directives.js';
import type { Facts } from '../../core/facts.js';
import { listedValues } from '../../core/listed-values.js';
import { ConfigError, messageOf } from '../../core/problem.js';
import type { ReadsConfig } from '../reads.js';
import { refuseForeignTransports } from './foreign-transports.js';
import { withInheritedFacts } from './inherited-facts.js';
import { findInaccessible, markInaccessible } from './keep-inaccessible.js';
import { completeIntrospection, parseSdl } from './mend-text.js';
import { moveReads, rootName } from './move-reads.js';
import { printWithRoots } from './print-with-roots.js';
import { withoutOpaqueDefaults } from './without-opaque-defaults.js';

export interface SchemaInput extends ReadsConfig {
  /** SDL, or introspection JSON. */
  text: string;
  /** What to call the text in an error. */
  origin: string;
  federated: boolean;
}

export interface SchemaOutput {
  sdl: string;
  facts: Record<string, Facts>;
  /** The backend's mutation fields that are fields of `Query` here. */
  reads: string[];
  warnings: string[];
}

const FEDERATION_PLUMBING = ['_service', '_entities'];
const KEPT_DIRECTIVES = ['deprecated', 'specifiedBy', 'oneOf'];

/** Reads a schema as real servers publish it, and gives valid SDL with one definition for each type. */
export default function readSchema({ text, origin, federated, ...choices }: SchemaInput): SchemaOutput {
  const fail = (errors: readonly unknown[]): never => {
    throw new ConfigError(
      errors.slice(0, 20).map((error) => {
        const line = error instanceof GraphQLError ? error.locations?.[0]?.line : undefined;
        return { severity: 'error', where: line ? `${origin}:${line}` : origin, message: messageOf(error) };
      }),
    );
  };
  const warnings: string[] = [];
  let document: DocumentNode;
  try {
    const mended = parseSdl(text.trimStart().startsWith('{') ? fromIntrospection(text) : text);
    document = mended.document;
    if (federated) refuseForeignTransports(document, origin);
    // What a subgraph can do without depends on the other subgraphs, so composition drops its flaws.
    if (federated)
      return { sdl: mended.sdl, facts: withInheritedFacts(findListedValues(document), document), reads: [], warnings };
  } catch (error) {
    if (error instanceof ConfigError) throw error;
    return fail([error]);
  }
  const tidied = tidy(document, warnings);
  const inaccessible = findInaccessible(document);
  const moved = moveReads(tidied, choices, inaccessible);
  const flaws: string[] = [];
  const mended = dropFlaws(moved.document, (flaw) => flaws.push(flaw));
  // Where nothing would be left, the flaws are not small, and are reported as errors.
  const sound = hasRoot(mended) ? mended : moved.document;
  const errors = validateSDL(sound);
  if (errors.length > 0) return fail(errors);
  const schema = withoutOpaqueDefaults(buildASTSchema(sound, { assumeValid: true }));
  return {
    sdl: markInaccessible(printWithRoots(schema), schema, inaccessible),
    facts: flaws.length > 0 ? withInheritedFacts(findListedValues(sound), moved.document) : findListedValues(sound),
    reads: moved.reads,
    warnings: [...warnings, ...moved.warnings, ...flaws],
  };
}

function hasRoot(document: DocumentNode): boolean {
  const roots = ['query', 'mutation', 'subscription'].map((operation) => rootName(document, operation));
  return document.definitions.some(
    (node) => node.kind === Kind.OBJECT_TYPE_DEFINITION && roots.includes(node.name.value),
  );
}

/** Another weft, or a schema's author, lists a plain scalar's values on the last line of its description. */
function findListedValues(document: DocumentNode): Record<string, Facts> {
  const facts: Record<string, Facts> = {};
  editElements(document, (coordinate, { description }) => {
    const { values } = listedValues(description?.value);
    if (values) facts[coordinate] = { values };
    return undefined;
  });
  return facts;
}

function fromIntrospection(text: string): string {
  const json = JSON.parse(text);
  const introspection = json.data ?? json;
  if (!introspection.__schema)
    throw new Error('This JSON has no "__schema". Give SDL, or the answer to an introspection query.');
  const { __schema: schema } = introspection;
  schema.types = completeIntrospection(schema.types ?? []);
  return printWithRoots(withoutOpaqueDefaults(buildClientSchema(introspection, { assumeValid: true })));
}

/** Folds extensions and repeats into one definition each, and drops what only the backend's own tooling understands. */
function tidy(document: DocumentNode, warnings: string[]): DocumentNode {
  const plain = visit(document, {
    OperationDefinition: () => null,
    FragmentDefinition: () => null,
    Directive: (node) => (KEPT_DIRECTIVES.includes(node.name.value) ? undefined : null),
    FieldDefinition: ({ name }) =>
      FEDERATION_PLUMBING.includes(name.value) || name.value.startsWith('__') ? null : undefined,
  });
  const byName = new Map<string, Record<string, unknown>>();
  const directives = new Map<string, DirectiveDefinitionNode>();
  for (const definition of plain.definitions) {
    if (definition.kind === Kind.DIRECTIVE_DEFINITION) {
      const passable = passableDirective(definition);
      if (passable) directives.set(passable.name.value, passable);
      continue;
    }
    const name = 'name' in definition && definition.name ? definition.name.value : '';
    if (name.startsWith('__') || specifiedScalarTypes.some((type) => type.name === name)) continue;
    if (definition.kind === Kind.SCHEMA_EXTENSION && !definition.operationTypes?.length) continue;
    const merged = byName.get(name) ?? { ...definition, kind: definition.kind.replace('Extension', 'Definition') };
    for (const [key, members] of Object.entries(definition).filter(([, value]) => Array.isArray(value))) {
      const earlier = byName.has(name) ? ((merged[key] ?? []) as Member[]) : [];
      merged[key] = withoutRepeats([...earlier, ...members], (member) => {
        if (key === 'fields') warnings.push(`${name}.${member} is defined twice; the first definition is used.`);
      });
    }
    byName.set(name, merged);
  }
  return {
    kind: Kind.DOCUMENT,
    definitions: [...byName.values(), ...directives.values()] as unknown as DefinitionNode[],
  };
}

type Member = { name?: NameNode; operation?: string };

function withoutRepeats(members: Member[], onRepeat: (name: string) => void): Member[] {
  const seen = new Set<string>();
  return members.filter((member) => {
    const name = member.name?.value ?? member.operation ?? '';
    const isRepeat = seen.has(name);
    if (isRepeat) onRepeat(name);
    seen.add(name);
    return !isRepeat;
  });
}
