import { readOverview, readPulse, Unauthenticated } from './api.js';
import { askForCaller, callerHeaders, setUpCaller } from './caller.js';
import { showCharts } from './charts.js';
import { button, byId, type Child, fill } from './dom.js';
import { counted, messageOf } from './format.js';
import { createPlayground } from './playground.js';
import { showSnippets } from './snippets.js';
import { createSourceMap } from './source-map.js';
import { setUpTheme } from './theme.js';
import { createToolTable } from './tool-table.js';
import { showWrites } from './write-table.js';

const PULSE_MS = 2000;

const main = document.querySelector('main') as HTMLElement;
const map = createSourceMap();
const playground = createPlayground(refresh);
const table = createToolTable({ onChart: refresh, onTry: playground.open });
let shownRevision: number | undefined;
let turn = 0;
let timer: ReturnType<typeof setTimeout> | undefined;

/** Asks for the pulse, and for the whole overview when the graph or the caller is new. A later refresh overtakes it. */
async function refresh(): Promise<void> {
  const own = ++turn;
  clearTimeout(timer);
  try {
    const pulse = await readPulse(table.charted());
    const overview = pulse.revision === shownRevision ? undefined : await readOverview();
    if (own !== turn) return;
    main.hidden = false;
    if (overview) {
      shownRevision = overview.revision;
      const headers = callerHeaders().length;
      fill(byId('version'), overview.version);
      fill(byId('open-caller'), `Caller: ${overview.caller ?? (headers ? counted(headers, 'header') : 'anonymous')}`);
      for (const part of [map, table, playground]) part.show(overview);
      showSnippets(overview);
    }
    map.update(pulse);
    table.update(pulse);
    showCharts(pulse);
    showWrites(pulse);
    notify();
  } catch (error) {
    if (own !== turn) return;
    // It may come back as a new process, with another graph.
    shownRevision = undefined;
    if (error instanceof Unauthenticated) {
      main.hidden = true;
      return notify(error.message, button({ class: 'primary' }, askForCaller, 'Enter a token'));
    }
    notify(`${messageOf(error)} Trying again…`);
  }
  if (!document.hidden) timer = setTimeout(refresh, PULSE_MS);
}

function notify(...content: Child[]): void {
  byId('notice').hidden = content.length === 0;
  fill(byId('notice'), ...content);
}

setUpTheme();
setUpCaller(() => {
  shownRevision = undefined;
  // The last result was another caller's.
  fill(byId('outcome'));
  void refresh();
});
document.addEventListener('visibilitychange', () => document.hidden || refresh());
document.addEventListener('keydown', (event) => {
  if (event.key !== '/' || (event.target as Element).matches('input, textarea, select')) return;
  event.preventDefault();
  byId('tool-filter').focus();
});
void refresh();
