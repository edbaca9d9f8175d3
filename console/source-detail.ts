import type { Link, Source } from './api.js';
import { button, byId, type Child, fill, html } from './dom.js';
import { count } from './format.js';

const FIRST_ROWS = 50;

export function showSource({ name, kind, description, operations, skipped }: Source, links: Link[]): void {
  const own = links.filter(({ from, to }) => from === name || to === name);
  const missing = 'Its schema cannot be had, so it is left out. weft keeps trying, and the log says why.';
  fill(
    byId('source'),
    html('h3', {}, name),
    html('p', { class: kind ? 'muted' : 'bad' }, kind ? description : missing),
    ...list('Skipped', skipped, ({ method, path, reason }) => [
      html('code', {}, `${method} ${path}`),
      html('small', { class: 'warn' }, reason),
    ]),
    ...list('Links', own, (link) => [html('code', {}, link.name), html('small', {}, `${link.from} → ${link.to}`)]),
    ...list('Fields', operations, ({ field, method, path }) => [
      html('code', {}, field),
      method && html('small', {}, `${method} ${path ?? ''}`),
    ]),
  );
}

function list<Item>(title: string, items: Item[], describe: (item: Item) => Child[]): Child[] {
  if (items.length === 0) return [];
  const rowsOf = (part: Item[]): HTMLElement[] => part.map((item) => html('li', {}, ...describe(item)));
  const rows = html('ul', {}, ...rowsOf(items.slice(0, FIRST_ROWS)));
  const showAll = (): void => {
    rows.append(...rowsOf(items.slice(FIRST_ROWS)));
    rest.remove();
  };
  const rest = button({}, showAll, `Show all ${count(items.length)}`);
  return [html('h4', {}, title), rows, items.length > FIRST_ROWS && rest];
}
