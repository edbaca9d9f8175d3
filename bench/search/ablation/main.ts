// What each rule of the ranking is worth, on the sets that search is tuned on.
import '../../../gateway/no-telemetry.js';
import { addToGroup } from '../../../core/add-to-group.js';
import type { Catalog } from '../../../discovery/search/catalog.js';
import type { Vocabulary } from '../../../discovery/search/read-question.js';
import type { SearchableTool } from '../../../discovery/search/search.js';
import type { Graph } from '../../../gateway/graph.js';
import { searchable } from '../../../mcp/built-in/search-tool.js';
import { mean } from '../mean.js';
import { LIMIT } from '../measure.js';
import { missedBy, type OpenTrial, openTrial } from '../open-trial.js';
import { type Trial, trialsIn } from '../trials.js';
import { OF_THE_INDEX, OF_THE_QUESTION, type Rule } from './rules.js';
import { loadVariant, type Variant } from './variant.js';

/** In thousandths. A smaller loss is less than one label of one question on some sets. */
const LEAST_HELP = 3;

interface Asked extends Pick<Trial, 'asks'>, Pick<OpenTrial, 'labels'> {
  graph: Graph;
  tools: SearchableTool[];
}

interface Indexed extends Asked {
  catalog: Catalog;
  readings: Omit<Vocabulary, 'knows'>;
}

/** By the name of a set: recall at 10, and how often the first match is a labelled one. */
type Figures = Map<string, { recall: number; first: number }>;

async function indexWith(variant: Variant, all: Asked[]): Promise<Indexed[]> {
  const indexed: Indexed[] = [];
  for (const asked of all) {
    const catalog = await variant.buildCatalog(asked.graph, asked.tools);
    const spellings = await variant.indexSpellings(catalog.lexicon);
    indexed.push({ ...asked, catalog, readings: { spellings, synonyms: variant.indexSynonyms([]) } });
  }
  return indexed;
}

function askWith({ catalogFor, readQuestion, findMatches }: Variant, all: Indexed[]): Figures {
  const bySet = new Map<string, { recall: number; first: number }[]>();
  for (const { graph, labels, asks, catalog, readings } of all) {
    const own = catalogFor(catalog, { view: graph.schema, mayCall: () => true });
    const vocabulary = { ...readings, knows: own.knows };
    for (const { row, questions } of asks) {
      for (const { query, solution } of questions) {
        const keys = findMatches(own, readQuestion(vocabulary, query), LIMIT).map(({ key }) => key);
        const found = (count: number): number =>
          solution.length - missedBy(keys.slice(0, count), solution, labels).length;
        addToGroup(bySet, row.set.name, { recall: found(LIMIT) / solution.length, first: found(1) });
      }
    }
  }
  const figures: Figures = new Map();
  for (const [set, each] of bySet) {
    figures.set(set, { recall: mean(each.map(({ recall }) => recall)), first: mean(each.map(({ first }) => first)) });
  }
  return figures;
}

/** Prints a rule's row, and says whether it may stay. */
function report({ name, isPromised }: Rule, withRule: Figures, without: Figures): boolean {
  const losses = [...withRule].map(([set, { recall, first }]) => {
    const other = without.get(set) ?? { recall, first };
    return [recall - other.recall, first - other.first].map((loss) => Math.round(loss * 1000) || 0);
  });
  const helped = losses.filter((pair) => Math.max(...pair) >= LEAST_HELP).length;
  const cells = losses.map(([recall, first]) => (first === 0 ? recall : `${recall} (${first})`));
  console.log(`| ${[name, ...cells, isPromised ? `${helped}, promised` : helped].join(' | ')} |`);
  const hurt = losses.filter((pair) => Math.max(...pair) < LEAST_HELP && Math.min(...pair) <= -LEAST_HELP).length;
  const gainsInAll = [0, 1].some((figure) => mean(losses.map((pair) => pair[figure] ?? 0)) > 0);
  return (helped > 1 && (helped >= hurt || gainsInAll)) || isPromised === true;
}

const [folder = '', ...words] = process.argv.slice(2);
const asked: Asked[] = [];
for (const trial of trialsIn(folder)) {
  const asks = trial.asks.filter(({ row }) => !row.set.isHeldOut);
  if (asks.length === 0) continue;
  const { runtime, labels } = await openTrial(trial);
  const { gateway, toolbox } = runtime.current();
  asked.push({ graph: gateway.graph, tools: toolbox.curated.map(searchable), labels, asks });
  await runtime.close();
}
if (asked.length === 0) {
  console.error("Usage: npm run bench:ablation -- <the corpus folder> [words of a rule's name]");
  process.exit(2);
}

const whole = await loadVariant();
const indexed = await indexWith(whole, asked);
const figures = askWith(whole, indexed);
console.log(`| ${['rule', ...figures.keys(), 'sets helped'].join(' | ')} |\n${'| --- '.repeat(figures.size + 2)}|`);
for (const rule of [...OF_THE_INDEX, ...OF_THE_QUESTION]) {
  if (!words.every((word) => rule.name.includes(word))) continue;
  const variant = await loadVariant(rule.edit);
  const own = OF_THE_INDEX.includes(rule) ? await indexWith(variant, asked) : indexed;
  if (!report(rule, figures, askWith(variant, own))) process.exitCode = 1;
}
