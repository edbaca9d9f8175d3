import { isObjectType } from 'graphql';
import type { Config } from '../config/schema.js';
import type { NamedSchema } from '../connectors/source.js';
import { takeTurn } from '../core/take-turn.js';
import type { Composition } from './compose/composition.js';
import { ROOT_TYPES } from './compose/draft.js';
import type { Graph, SourceSummary } from './graph.js';

type Composed = { config: Config; composition: Composition } & Pick<Graph, 'schema' | 'ownersOf'>;

/** What each source has in the graph, under the graph's names. */
export async function summarizeSources(
  sources: NamedSchema[],
  { config, composition, schema, ownersOf }: Composed,
): Promise<SourceSummary[]> {
  const rootFields = ROOT_TYPES.flatMap((root) => {
    const type = schema.getType(root);
    return Object.keys(isObjectType(type) ? type.getFields() : {}).map((name) => ({
      root,
      name,
      owners: ownersOf(root, name),
    }));
  });
  const summaries = sources.map(async ({ name: source, kind, traits, operations, skipped }) => {
    await takeTurn();
    const requests = new Map(operations.map((operation) => [operation.field, operation]));
    const { types = {}, fields = {} } = composition.renames[source] ?? {};
    const own = rootFields
      .filter(({ owners }) => owners.includes(source))
      .map(({ root, name }) => ({
        ...requests.get(`${root}.${fields[`${root}.${name}`] ?? name}`),
        field: `${root}.${name}`,
      }));
    const renamed = Object.entries({ ...types, ...fields }).map(([to, from]) => ({
      from: to.replace(/[^.]*$/, from),
      to,
    }));
    return {
      name: source,
      kind,
      traits,
      description: config.sources[source]?.description,
      operations: own,
      skipped,
      renamed,
    };
  });
  return Promise.all(summaries);
}
