import { pino } from 'pino';
import { parseConfig } from '../../connectors/config.js';
import { type Field, fieldOf } from '../../discovery/schema-text/members.js';
import type { Graph } from '../../gateway/graph.js';
import { createRuntime, type Runtime } from '../../server/runtime/runtime.js';
import { flatTools } from './flat-tools.js';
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
export async function openTrial({ sources, asTools }: Pick<Trial, 'sources' | 'asTools'>): Promise<OpenTrial> {
  const runtime = await open(sources);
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
  return solution.filter((label) => !matches.some((key) => labels.get(key)?.label === label));
}

function open(sources: Sources): Promise<Runtime> {
  return createRuntime(parseConfig({ sources, tools: { mutations: 'all' } }), { logger: pino({ level: 'silent' }) });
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
