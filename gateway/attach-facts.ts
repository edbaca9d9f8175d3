import type { GraphQLArgument, GraphQLSchema } from 'graphql';
import type { NamedSchema } from '../connectors/source.js';
import { factsOf, type SchemaElement, setFacts } from '../core/facts.js';
import { takeTurn } from '../core/take-turn.js';
import type { Composition } from './compose/composition.js';

type FieldElement = SchemaElement & { args?: readonly GraphQLArgument[] };

/** Puts what the sources declare on the elements of a schema that nothing else has seen yet. */
export async function attachFacts(
  schema: GraphQLSchema,
  sources: NamedSchema[],
  { renames, links, owners }: Composition,
): Promise<void> {
  const isOwnedBy = (source: string, type: string, field: string): boolean =>
    (owners[`${type}.${field}`] ?? owners[type])?.includes(source) ?? false;

  for (const { name: source, facts } of sources) {
    await takeTurn();
    const { types = {}, fields = {} } = renames[source] ?? {};
    const typeNames = new Map(Object.entries(types).map(([name, own]) => [own, name]));
    const rootNames = new Map(
      Object.entries(fields).map(([coordinate, own]) => [coordinate.replace(/\w+$/, own), coordinate.split('.')[1]]),
    );
    for (const [coordinate, declared] of Object.entries(facts)) {
      const [ownType = '', ownField = '', argument] = coordinate.split('.');
      const type = typeNames.get(ownType) ?? ownType;
      const name = rootNames.get(`${type}.${ownField}`) ?? ownField;
      // With `include` or `exclude`, this name may be another source's.
      const field = isOwnedBy(source, type, name) ? fieldIn(schema, type, name) : undefined;
      const element = argument === undefined ? field : field?.args?.find((candidate) => candidate.name === argument);
      const standsFor = declared.standsFor?.map((other) => other.replace(/^\w+/, (own) => typeNames.get(own) ?? own));
      if (!element) continue;
      // Subgraphs share fields, and each may have something to say of one.
      const earlier = factsOf(element);
      const merged = standsFor && [...(earlier.standsFor ?? []), ...standsFor];
      setFacts(element, { ...earlier, ...declared, ...(merged && { standsFor: merged }) });
    }
  }
  for (const link of links) {
    const rootArguments = fieldIn(schema, 'Query', link.field)?.args ?? [];
    for (const argument of fieldIn(schema, link.type, link.name)?.args ?? []) {
      setFacts(argument, factsOf(rootArguments.find(({ name }) => name === argument.name)));
    }
  }
}

function fieldIn(schema: GraphQLSchema, typeName: string, name: string): FieldElement | undefined {
  const type = schema.getType(typeName);
  return type && 'getFields' in type ? type.getFields()[name] : undefined;
}
