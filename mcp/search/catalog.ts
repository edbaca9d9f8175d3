import type { Graph, Link } from '../../gateway/graph.js';
import { rootsOf } from '../schema-text/members.js';
import { type IdFlow, traceIds } from './id-flow.js';
import { indexNestedFields, type NestedFields } from './nested-fields.js';
import { type Described, describeField, describeTool, type Operation, type SearchableTool } from './operations.js';
import { paced } from './paced.js';
import { fieldsOf } from './returned-shapes.js';
import { TermIndex } from './term-index.js';
import { createLexicon, type Lexicon } from './terms.js';

/** All that search knows of a graph, whoever is asking. */
export interface Catalog {
  lexicon: Lexicon;
  /** Document `n` of the index is `operations[n]`. */
  operations: Operation[];
  index: TermIndex;
  numberOf: Map<string, number>;
  /** How many operations each source has. */
  sourceSizes: number[];
  flow: IdFlow;
  nested: NestedFields;
  /** By `Type.field`. */
  links: Map<string, Link>;
}

export async function buildCatalog(graph: Graph, tools: SearchableTool[]): Promise<Catalog> {
  const { schema, sources } = graph;
  const lexicon = createLexicon();
  const operations: Operation[] = [];
  const index = new TermIndex();
  const numberOf = new Map<string, number>();
  const sourceSizes = Array.from({ length: Math.max(sources.length, 1) }, () => 0);
  const add = ({ operation, weights }: Described): void => {
    weights.note(lexicon.termsOfName(sources[operation.source]?.name ?? ''), 0.3);
    index.add(operations.length, weights);
    numberOf.set(operation.key, operations.length);
    operations.push(operation);
    sourceSizes[operation.source] = (sourceSizes[operation.source] ?? 0) + 1;
  };
  const operationAt = (key: string): Operation | undefined => operations[numberOf.get(key) ?? -1];

  const requests = new Map(sources.flatMap((source) => source.operations.map((request) => [request.field, request])));
  const sourceNames = sources.map(({ name }) => name);
  for (const root of rootsOf(schema)) {
    await paced(fieldsOf(root), (field) => {
      if (field.name === '_empty') return;
      const key = `${root.name}.${field.name}`;
      const source = Math.max(0, sourceNames.indexOf(graph.ownersOf(root.name, field.name)[0] ?? ''));
      add(describeField(schema, lexicon, field, requests.get(key) ?? { field: key }, source));
    });
  }
  await paced(tools, (tool) => {
    const runs = tool.fields.flatMap((key) => operationAt(key) ?? []);
    add(describeTool(lexicon, tool, runs));
  });

  const links = new Map(graph.links.map((link) => [`${link.type}.${link.name}`, link]));
  const flow = await traceIds(schema, lexicon, operations);
  const nested = await indexNestedFields(
    schema,
    lexicon,
    (root) => operationAt(root)?.source ?? 0,
    (type, field) => links.has(`${type}.${field}`),
  );
  return { lexicon, operations, index, numberOf, sourceSizes, flow, nested, links };
}
