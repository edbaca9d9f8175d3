import type { Pulse, Write } from './api.js';
import { byId, fill, html } from './dom.js';

const COLUMNS = ['When', 'Who', 'Tool', 'Source', 'Field', 'Approval', 'Outcome'];
const TAGS = { done: 'tag good', failed: 'tag muted', unknown: 'tag bad' };

let shown: string | undefined;

export function showWrites({ writes }: Pulse): void {
  // Drawing the same rows again would end a selection.
  const wanted = JSON.stringify(writes);
  if (wanted === shown) return;
  shown = wanted;
  byId('no-writes').hidden = writes.length > 0;
  const head = html('thead', {}, html('tr', {}, ...COLUMNS.map((title) => html('th', { scope: 'col' }, title))));
  fill(byId('write-table'), writes.length > 0 && head, html('tbody', {}, ...writes.map(row)));
}

function row({ at, caller, tool, source, field, approval, outcome }: Write): HTMLElement {
  const time = html('time', { datetime: at, title: at }, new Date(at).toLocaleTimeString());
  const cells = [time, caller, tool, source, field, approval, html('span', { class: TAGS[outcome] }, outcome)];
  return html('tr', {}, ...cells.map((cell) => html('td', {}, cell)));
}
