import { setImmediate as nextTurn } from 'node:timers/promises';
import {
  type DefinitionNode,
  type GraphQLNamedType,
  GraphQLSchema,
  isEnumType,
  isObjectType,
  Kind,
  parse,
} from 'graphql';
import { extendSchemaImpl } from 'graphql/utilities/extendSchema.js';
import type { Config } from '../config/schema.js';
import { assembleSchema } from '../core/assemble-schema.js';
import { factsOf, type SchemaElement, setFacts } from '../core/facts.js';
import { describeValues, listedValues } from '../core/listed-values.js';
import type { Problem } from '../core/problem.js';
import { inTurns } from '../core/steps.js';
import { didYouMean } from '../core/suggest.js';
import { ROOT_TYPES } from './compose/draft.js';

const CHUNK_CHARACTERS = 100_000;
const TYPES_IN_A_TURN = 200;
// GraphQL keeps names with two underscores for itself, so no source has one.
const PIECE = /^__piece\d+_(\w+)$/;

interface Described extends SchemaElement {
  name: string;
}

/** Builds the schema in pieces, so that calls are served in between. */
export async function buildSchema(definitionTexts: string[]): Promise<GraphQLSchema> {
  const definitions: DefinitionNode[] = [];
  let chunk = '';
  for (const [index, text] of definitionTexts.entries()) {
    chunk += `${text}\n`;
    if (chunk.length < CHUNK_CHARACTERS && index < definitionTexts.length - 1) continue;
    definitions.push(...parse(chunk, { noLocation: true }).definitions);
    chunk = '';
    await nextTurn();
  }
  // These are the steps of buildASTSchema, which would make every field of every type in one go.
  const config = extendSchemaImpl(
    new GraphQLSchema({}).toConfig(),
    { kind: Kind.DOCUMENT, definitions: definitions.map(asOwnType) },
    { assumeValid: true },
  );
  const types = new Map<string, GraphQLNamedType>();
  for (const [index, type] of config.types.entries()) {
    const extended = types.get(PIECE.exec(type.name)?.[1] ?? '');
    if (index % TYPES_IN_A_TURN === 0 || extended || ROOT_TYPES.includes(type.name)) await nextTurn();
    const fields = 'getFields' in type ? type.getFields() : {};
    if (isObjectType(extended)) Object.assign(extended.getFields(), fields);
    else types.set(type.name, type);
  }
  for (const node of definitions.filter((each) => each.kind === Kind.OBJECT_TYPE_EXTENSION)) {
    const root = types.get(node.name.value);
    if (isObjectType(root)) root.extensionASTNodes = [...root.extensionASTNodes, node];
  }
  const [query, mutation, subscription] = ROOT_TYPES.map((root) => [types.get(root)].find(isObjectType));
  return inTurns(assembleSchema({ ...config, types: [...types.values()], query, mutation, subscription }));
}

/** A large root type comes with extensions. Each is built as a type of its own, since a type's fields are made all at once. */
function asOwnType(node: DefinitionNode, index: number): DefinitionNode {
  if (node.kind !== Kind.OBJECT_TYPE_EXTENSION) return node;
  const name = { kind: Kind.NAME, value: `__piece${index}_${node.name.value}` } as const;
  return { kind: Kind.OBJECT_TYPE_DEFINITION, name, fields: node.fields };
}

/** Applies `descriptions` to a schema that nothing else has seen yet. */
export function overrideDescriptions(schema: GraphQLSchema, config: Config): Problem[] {
  return Object.entries(config.descriptions).flatMap(([coordinate, text]): Problem[] => {
    let members: readonly Described[] = Object.values(schema.getTypeMap());
    let found: Described | undefined;
    for (const name of coordinate.split(/[.(:)\s]+/).filter(Boolean)) {
      found = members.find((member) => member.name === name);
      if (!found) {
        const hint = didYouMean(
          name,
          members.map((member) => member.name),
        );
        return [
          {
            severity: 'error',
            where: config.locate('descriptions', coordinate),
            message: `${coordinate} is not in the graph: there is no "${name}".${hint}`,
          },
        ];
      }
      members = membersOf(found);
    }
    if (found) describe(found, text);
    return [];
  });
}

/** The element keeps its listed values, unless the new text lists others. */
function describe(element: Described, text: string): void {
  const facts = factsOf(element);
  const written = listedValues(text).values;
  if (written) setFacts(element, { ...facts, values: written });
  element.description = facts.values && !written ? describeValues(text, facts.values) : text;
}

function membersOf(
  element: Described & { args?: readonly Described[]; getFields?(): Record<string, Described> },
): readonly Described[] {
  return isEnumType(element) ? element.getValues() : (element.args ?? Object.values(element.getFields?.() ?? {}));
}
