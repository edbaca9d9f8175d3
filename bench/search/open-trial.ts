import { pino } from 'pino';
import { parseConfig } from '../../connectors/config.js';
import { type Field, fieldOf } from '../../discovery/schema-text/members.js';
import type { Graph } from '../../gateway/graph.js';
import { createRuntime, type Runtime } from '../../server/runtime/runtime.js';
import { scratch } from '../support/child.js';
import { flatTools } from './flat-tools.js';
import type { Curation } from './questions.js';
import type { Sources, Trial } from './trials.js';

/** A root field, as the questions name it. */
export interface Labelled {
  label: string;
  source: string;
  path: string | undefined;
  field: Field;
}

export interface OpenTrial {
  runtime: Runtime;
  /** By `Query.field`. */
  labels: Map<string, Labelled>;
}

/** Loads a trial's graph, with mutations on. */
export async function openTrial({ sources, asTools, curation }: Omit<Trial, 'asks'>): Promise<OpenTrial> {
  const runtime = await open(sources, curation);
  const labels = labelsOf(runtime.current().gateway.graph);
  if (!asTools) return { runtime, labels };

  await runtime.close();
  const all = [...labels.values()];
  const flat: Sources = {};
  for (const name of Object.keys(sources)) {
    const fields = all.filter(({ source }) => source === name).map(({ field }) => field);
    flat[name] = { schema: flatTools(fields) };
  }
  const toolLabels = new Map(all.map((each) => [`Mutation.${each.field.name}`, { ...each, path: undefined }]));
  return { runtime: await open(flat), labels: toolLabels };
}

/** The labels of a solution that are not among the matches. One that names no operation is always missed. */
export function missedBy(matches: string[], solution: string[], labels: OpenTrial['labels']): string[] {
  // A tool or a nested field is labelled by its key.
  const isMatchFor = (key: string, label: string): boolean =>
    labels.has(key) ? labels.get(key)?.label === label : label.split(' ').at(-1) === key;
  return solution.filter((label) => !matches.some((key) => isMatchFor(key, label)));
}

function open(sources: Sources, curation?: Curation): Promise<Runtime> {
  const files = Object.entries(curation?.operations ?? {}).map(([name, text]) => [`${name}.graphql`, text]);
  const curated = curation && { links: curation.links, operations: scratch(Object.fromEntries(files)) };
  const config = parseConfig({ sources, ...curated, tools: { mutations: 'all' } });
  return createRuntime(config, { logger: pino({ level: 'silent' }) });
}

function labelsOf({ sources, schema }: Graph): Map<string, Labelled> {
  const labels = new Map<string, Labelled>();
  for (const { name: source, operations } of sources) {
    const api = source.replace(/-\d+$/, '');
    for (const { field: key, method, path } of operations) {
      const [root = '', name = ''] = key.split('.');
      const field = fieldOf(schema.getType(root), name);
      // A GraphQL field whose name was taken has its source's name in front.
      const own = key.replace(new RegExp(`\\.${source}_?(.)`), (_, first: string) => `.${first.toLowerCase()}`);
      if (field) labels.set(key, { label: `${api} ${method ? `${method} ${path}` : own}`, source, path, field });
    }
  }
  return labels;
}
