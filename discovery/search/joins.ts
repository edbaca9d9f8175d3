import type { Graph } from '../../gateway/graph.js';
import { paced } from './paced.js';
import type { ReturnedShape } from './returned-shapes.js';

/** Where one source leads to another. */
export interface Joins {
  /** The sources that links or Federation join, whose ids therefore hold in one another. */
  joined: Set<number>;
  /** The endpoint that resolves each link, by `Type.field`. */
  links: Map<string, number>;
  /** By endpoint: the endpoints that the links in its result lead to. */
  linked: Map<number, number[]>;
}

export async function traceJoins(
  graph: Graph,
  /** By endpoint. */
  returned: ReturnedShape[][],
  numberOf: Map<string, number>,
): Promise<Joins> {
  const { schema, sources } = graph;
  const links = new Map<string, number>();
  for (const { type, name, field } of graph.links) {
    const target = numberOf.get(`${schema.getQueryType()?.name}.${field}`);
    if (target !== undefined) links.set(`${type}.${name}`, target);
  }

  const linked = new Map<number, number[]>();
  await paced(links.size > 0 ? returned.entries() : [], ([number, shapes]) => {
    const keys = shapes.flatMap(({ type, fields }) => fields.map(({ name }) => `${type.name}.${name}`));
    const targets = keys.flatMap((key) => links.get(key) ?? []);
    if (targets.length > 0) linked.set(number, targets);
  });

  const ends = new Set(graph.links.flatMap(({ type, source }) => [source, ...graph.ownersOf(type)]));
  const joined = sources.flatMap(({ name, traits }, number) => (traits.isFederated || ends.has(name) ? [number] : []));
  return { joined: new Set(joined), links, linked };
}
