import type { Graph } from '../../gateway/graph.js';
import { rootsOf } from '../schema-text/members.js';
import { type Described, describeField, describeTool } from './describe-endpoint.js';
import type { IndexedEndpoint, SearchableTool } from './endpoint.js';
import { type IdFlow, traceIds } from './id-flow.js';
import { type Joins, traceJoins } from './joins.js';
import { indexNestedFields, type NestedFields } from './nested-fields.js';
import { paced } from './paced.js';
import { isPlumbing } from './plumbing.js';
import { fieldsOf } from './returned-shapes.js';
import { rarity, TermIndex, type Terms } from './term-index.js';
import { createLexicon, type Lexicon } from './terms.js';

/** All that search knows of a graph, whoever is asking. */
export interface Catalog extends Joins {
  lexicon: Lexicon;
  /** Document `n` of the index is `endpoints[n]`. */
  endpoints: IndexedEndpoint[];
  index: Terms;
  numberOf: Map<string, number>;
  sourceOf: Uint16Array;
  /** How many endpoints each source has. */
  sourceSizes: number[];
  flow: IdFlow;
  nested: NestedFields;
}

const SOURCE_WEIGHT = 0.6;
const SUPPLIED_WEIGHT = 0.5;

export async function buildCatalog(graph: Graph, tools: SearchableTool[]): Promise<Catalog> {
  const { schema, sources } = graph;
  const lexicon = createLexicon();
  const described = new Map<string, Described>();
  const requests = new Map(sources.flatMap((source) => source.operations.map((request) => [request.field, request])));
  const sourceNames = sources.map(({ name }) => name);
  for (const root of rootsOf(schema)) {
    await paced(fieldsOf(root), (field) => {
      if (isPlumbing(schema, field)) return;
      const key = `${root.name}.${field.name}`;
      const source = Math.max(0, sourceNames.indexOf(graph.ownersOf(root.name, field.name)[0] ?? ''));
      described.set(key, describeField(graph, lexicon, field, requests.get(key) ?? { field: key }, source));
    });
  }
  await paced(tools, (tool) => {
    const runs = tool.fields.flatMap((key) => described.get(key)?.endpoint ?? []);
    described.set(tool.name, describeTool(lexicon, tool, runs));
  });

  const endpoints = [...described.values()].map(({ endpoint }) => endpoint);
  const numberOf = new Map(endpoints.map(({ key }, number) => [key, number]));
  const sourceOf = Uint16Array.from(endpoints, ({ source }) => source);
  const shapes = [...described.values()].map((each) => each.shapes);
  const flow = await traceIds(lexicon, endpoints, shapes);
  const index = new TermIndex();
  const sourceTerms = sources.map(({ name, description = '' }) => lexicon.termsOf(`${name} ${description}`));
  const sourceSizes = Array.from({ length: Math.max(sources.length, 1) }, () => 0);
  const subjectCounts = sourceSizes.map(() => new Map<string, number>());
  await paced(described.values(), ({ endpoint: { key, source, subject }, weights }) => {
    const number = numberOf.get(key) as number;
    weights.note(sourceTerms[source] ?? [], SOURCE_WEIGHT);
    for (const [thing, strength] of flow.gives[number] ?? []) weights.note([thing], SUPPLIED_WEIGHT * strength);
    index.add(number, weights);
    sourceSizes[source] = (sourceSizes[source] as number) + 1;
    const counts = subjectCounts[source] as Map<string, number>;
    for (const term of subject) counts.set(term, (counts.get(term) ?? 0) + 1);
  });
  described.clear();
  await paced(endpoints, (endpoint) => {
    const { source, subject } = endpoint;
    endpoint.subjectWorths = subject.map((term) =>
      rarity(subjectCounts[source]?.get(term) ?? 0, sourceSizes[source] ?? 0),
    );
  });

  const joins = await traceJoins(graph, shapes, numberOf);
  const nested = await indexNestedFields(schema, lexicon);
  return { lexicon, endpoints, index, numberOf, sourceOf, sourceSizes, flow, nested, ...joins };
}
