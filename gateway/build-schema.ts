import { setImmediate as nextTurn } from 'node:timers/promises';
import { type DefinitionNode, GraphQLSchema, isEnumType, isObjectType, Kind, parse } from 'graphql';
import { extendSchemaImpl } from 'graphql/utilities/extendSchema.js';
import type { Config } from '../config/schema.js';
import { factsOf, type SchemaElement, setFacts } from '../core/facts.js';
import { describeValues, listedValues } from '../core/listed-values.js';
import type { Problem } from '../core/problem.js';
import { didYouMean } from '../core/suggest.js';
import { ROOT_TYPES } from './compose/draft.js';

const CHUNK_CHARACTERS = 100_000;
const TYPES_IN_A_TURN = 200;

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
    { kind: Kind.DOCUMENT, definitions },
    { assumeValid: true },
  );
  for (const [index, type] of config.types.entries()) {
    if (index % TYPES_IN_A_TURN === 0 || ROOT_TYPES.includes(type.name)) await nextTurn();
    if ('getFields' in type) type.getFields();
  }
  await nextTurn();
  const [query, mutation, subscription] = ROOT_TYPES.map((root) =>
    config.types.filter(isObjectType).find(({ name }) => name === root),
  );
  return new GraphQLSchema({ ...config, query, mutation, subscription });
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
