import type { Overview, Pulse, ToolSummary } from './api.js';
import { MEASURES } from './charts.js';
import { bar, button, byId, fill, html } from './dom.js';
import { count, counted, NOTHING } from './format.js';

const PAGE = 25;

export interface ToolTable {
  show(overview: Overview): void;
  update(pulse: Pulse): void;
  /** The tool that the charts are about, when it is not all of them. */
  charted(): string | undefined;
}

/** Only a page of rows is in the document, and a pulse changes only their numbers, so the focus stays where it is. */
export function createToolTable(actions: { onChart(): void; onTry(tool: ToolSummary): void }): ToolTable {
  const filter = byId<HTMLInputElement>('tool-filter');
  const body = html('tbody');
  let tools: ToolSummary[] = [];
  let tallies = new Map<string, Pulse['tools'][string]>();
  let rows: { name: string; choice: HTMLElement; cells: HTMLElement[] }[] = [];
  let charted: string | undefined;
  let limit = PAGE;

  const orders: Record<string, (tool: ToolSummary) => number> = {
    Tool: () => 0,
    'Definition tokens': ({ tokens }) => tokens,
  };
  for (const { title, of } of MEASURES) {
    orders[title] = ({ name }) => {
      const tally = tallies.get(name);
      return (tally && of(tally)) || 0;
    };
  }
  let order = 'Tool';
  const headings = Object.keys(orders).map((title) =>
    html(
      'th',
      { scope: 'col' },
      button({}, () => sortBy(title), title),
    ),
  );
  fill(byId('tool-table'), html('thead', {}, html('tr', {}, ...headings, html('td'))), body);

  function sortBy(title: string): void {
    order = title;
    for (const heading of headings)
      heading.ariaSort = heading.textContent === title && title !== 'Tool' ? 'descending' : null;
    render();
  }

  function chart(name: string): void {
    charted = charted === name ? undefined : name;
    refresh();
    actions.onChart();
  }

  function rowFor(tool: ToolSummary, dearest: number): HTMLElement {
    const { name, summary, origin, app, deferred, tokens } = tool;
    const choice = button({ class: 'name', title: 'Chart this tool' }, () => chart(name), name);
    const cells = MEASURES.map(() => html('td'));
    rows.push({ name, choice, cells });
    const tags = [app ? `app: ${app}` : origin, deferred && 'deferred'].map(
      (tag) => tag && html('span', { class: `tag ${origin}` }, tag),
    );
    return html(
      'tr',
      {},
      html('th', { scope: 'row' }, html('div', {}, choice, ...tags, html('small', { title: summary }, summary))),
      html('td', { class: 'cost' }, html('div', {}, bar(tokens / dearest), count(tokens))),
      ...cells,
      html(
        'td',
        {},
        button({ 'aria-label': `Try ${name}` }, () => actions.onTry(tool), 'Try'),
      ),
    );
  }

  function render(): void {
    const words = filter.value.toLowerCase().split(/\s+/);
    const weight = orders[order] as (tool: ToolSummary) => number;
    const matching = tools
      .filter(({ name, summary }) => words.every((word) => `${name} ${summary}`.toLowerCase().includes(word)))
      .sort((a, b) => weight(b) - weight(a));
    const dearest = tools.reduce((most, { tokens }) => Math.max(most, tokens), 1);
    rows = [];
    fill(body, ...matching.slice(0, limit).map((tool) => rowFor(tool, dearest)));
    if (matching.length === 0)
      fill(body, html('tr', {}, html('td', { colspan: 7, class: 'empty' }, 'No tool matches.')));
    byId('more-tools').hidden = matching.length <= limit;
    fill(byId('more-tools'), `Show more of ${counted(matching.length, 'tool')}`);
    refresh();
  }

  function refresh(): void {
    fill(byId('charted'), `Charts: ${charted ?? 'all tools'}, over the last 5 minutes`);
    for (const { name, choice, cells } of rows) {
      choice.ariaPressed = String(name === charted);
      const tally = tallies.get(name);
      for (const [index, { of, format }] of MEASURES.entries())
        fill(cells[index] as Element, tally ? format(of(tally)) : NOTHING);
    }
  }

  filter.addEventListener('input', () => {
    limit = PAGE;
    render();
  });
  byId('more-tools').addEventListener('click', () => {
    limit += PAGE * 4;
    render();
  });

  return {
    charted: () => charted,
    show(overview) {
      tools = overview.tools;
      if (!tools.some(({ name }) => name === charted)) charted = undefined;
      const listed = tools.filter(({ deferred, app }) => !deferred && !app).length;
      const rest = tools.length > listed ? `; ${count(tools.length - listed)} more on demand` : '';
      fill(
        byId('tools-summary'),
        `${count(listed)} listed, for ${counted(overview.listTokens, 'token')} of context${rest}`,
      );
      render();
    },
    update(pulse) {
      tallies = new Map(Object.entries(pulse.tools));
      refresh();
    },
  };
}
