import { type GraphQLNamedType, type GraphQLSchema, getNamedType, isLeafType } from 'graphql';
import { clip } from '../../../core/brief.js';
import type { Graph } from '../../../gateway/graph.js';
import { type Field, rootsOf } from '../../schema-text/members.js';
import { isPlumbing } from '../plumbing.js';
import { fieldsOf, isPayload } from '../returned-shapes.js';

const NAMES = { inAll: 60, most: 10, fewest: 2 };
const MOST_SOURCES = 80;
const MOST_ENVELOPES = 2;

const listings = new WeakMap<GraphQLSchema, string[]>();

/** A line for each source, with its main types. All is read from the view, so a source with no field in it is left out. */
export function listSources(graph: Graph, view: GraphQLSchema): string[] {
  const lines = listings.get(view) ?? linesFor(fieldsBySource(graph, view));
  listings.set(view, lines);
  return lines;
}

function fieldsBySource(graph: Graph, view: GraphQLSchema): [string, Field[]][] {
  const bySource = new Map(graph.sources.map(({ name }): [string, Field[]] => [name, []]));
  for (const root of rootsOf(view)) {
    for (const field of fieldsOf(root)) {
      if (isPlumbing(view, field)) continue;
      const [owner = ''] = graph.ownersOf(root.name, field.name);
      bySource.get(owner)?.push(field);
    }
  }
  return [...bySource].filter(([, fields]) => fields.length > 0);
}

function linesFor(sources: [string, Field[]][]): string[] {
  const share = Math.floor(NAMES.inAll / sources.length);
  const count = Math.max(NAMES.fewest, Math.min(NAMES.most, share));
  const lines = sources
    .slice(0, MOST_SOURCES)
    .map(([name, fields]) => `${name}: ${mainNames(fields).slice(0, count).join(', ')}`);
  if (sources.length > MOST_SOURCES) lines.push(`and ${sources.length - MOST_SOURCES} more`);
  return lines;
}

/** The types that most fields return. A source that answers with no types is known by its fields. */
function mainNames(fields: Field[]): string[] {
  const counts = new Map<string, number>();
  for (const field of fields) {
    const type = contentOf(field);
    if (!isLeafType(type)) counts.set(type.name, (counts.get(type.name) ?? 0) + 1);
  }
  const ranked = [...counts].sort((a, b) => b[1] - a[1] || a[0].length - b[0].length);
  const names = ranked.length > 0 ? ranked.map(([name]) => name) : fields.map(({ name }) => name);
  return names.map((name) => clip(name, 40));
}

function contentOf(field: Field): GraphQLNamedType {
  let type: GraphQLNamedType = getNamedType(field.type);
  for (let opened = 0; opened < MOST_ENVELOPES; opened++) {
    const fields: Field[] = fieldsOf(type);
    const payload = fields.find((inner) => isPayload(inner, fields));
    if (payload) type = getNamedType(payload.type);
  }
  return type;
}
