import { isObjectType } from 'graphql';
import { ROOT_TYPES } from '../../gateway/compose/draft.js';
import type { Graph } from '../../gateway/graph.js';

/** A field that one source resolves on another's type. */
export interface Join {
  name: string;
  from?: string;
  to?: string;
}

/** The config's links, and the fields that Federation subgraphs add to each other's entities. */
export function joinsOf({ schema, sources, links, ownersOf }: Graph): Join[] {
  const joins = new Map<string, Join>();
  for (const type of Object.values(schema.getTypeMap())) {
    if (!isObjectType(type) || ROOT_TYPES.some((root) => root === type.name) || ownersOf(type.name).length < 2)
      continue;
    const fields = Object.keys(type.getFields());
    const share = (source: string): number =>
      fields.filter((field) => ownersOf(type.name, field).includes(source)).length;
    // An entity is drawn in the source that has most of its fields.
    const order = sources.map(({ name }) => name);
    const [from = ''] = order.filter((name) => ownersOf(type.name).includes(name)).sort((a, b) => share(b) - share(a));
    for (const field of fields) {
      const [name, owners] = [`${type.name}.${field}`, ownersOf(type.name, field)];
      if (!owners.includes(from)) joins.set(name, { name, from, to: owners[0] });
    }
  }
  for (const { type, name, source } of links)
    joins.set(`${type}.${name}`, { name: `${type}.${name}`, from: ownersOf(type)[0], to: source });
  return [...joins.values()];
}
