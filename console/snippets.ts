import type { Overview } from './api.js';
import { callerHeaders } from './caller.js';
import { button, byId, copyButton, fill, html, press } from './dom.js';

type Headers = Record<string, string> | undefined;

const json = (value: unknown): string => JSON.stringify(value, null, 2);
const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;
const pairs = (headers: Headers): [string, string][] => Object.entries(headers ?? {});

const CLIENTS: Record<string, { where: string; write(url: string, headers: Headers): string }> = {
  'Claude Code': {
    where: 'In a terminal:',
    write: (url, headers) =>
      [
        `claude mcp add --transport http weft ${quoted(url)}`,
        ...pairs(headers).map(([name, value]) => `--header ${quoted(`${name}: ${value}`)}`),
      ].join(' \\\n  '),
  },
  'Claude Desktop': {
    where: 'In claude_desktop_config.json:',
    write(url, headers) {
      const flags = pairs(headers).flatMap(([name, value]) => ['--header', `${name}: ${value}`]);
      return json({ mcpServers: { weft: { command: 'npx', args: ['-y', 'mcp-remote', url, ...flags] } } });
    },
  },
  Cursor: { where: 'In .cursor/mcp.json:', write: (url, headers) => json({ mcpServers: { weft: { url, headers } } }) },
  'VS Code': {
    where: 'In .vscode/mcp.json:',
    write: (url, headers) => json({ servers: { weft: { type: 'http', url, headers } } }),
  },
  Codex: {
    where: 'In ~/.codex/config.toml:',
    write(url, headers) {
      const table = pairs(headers).map(([name, value]) => `${json(name)} = ${json(value)}`);
      return `[mcp_servers.weft]\nurl = ${json(url)}${headers ? `\nhttp_headers = { ${table.join(', ')} }` : ''}`;
    },
  },
  'Gemini CLI': {
    where: 'In ~/.gemini/settings.json:',
    write: (url, headers) => json({ mcpServers: { weft: { httpUrl: url, headers } } }),
  },
  'Any other': { where: 'Streamable HTTP, at:', write: (url) => url },
};

let chosen = 'Claude Code';

/** A snippet names the caller's headers, but never holds their values. */
export function showSnippets({ needsToken, apps }: Overview): void {
  const given = callerHeaders().map(([name]) => name);
  const names = given.length === 0 && needsToken ? ['Authorization'] : given;
  const placeholders = names.map((name) => [name, /^authorization$/i.test(name) ? 'Bearer <token>' : '<value>']);
  const options = ['', ...apps].map((value) => html('option', { value }, value ? `With the app ${value}` : 'No app'));
  const app = html('select', { 'aria-label': 'App', hidden: apps.length === 0 }, ...options);
  const where = html('p', { class: 'muted' });
  const snippet = html('pre', { id: 'snippet', tabindex: 0 });
  const tabs = Object.keys(CLIENTS).map((client) => button({}, () => render(client), client));

  function render(client: string): void {
    chosen = client;
    const url = new URL('mcp', location.href);
    if (app.value) url.searchParams.set('app', app.value);
    press(tabs, ({ textContent }) => textContent === client);
    fill(where, CLIENTS[client]?.where);
    fill(snippet, CLIENTS[client]?.write(url.href, names.length > 0 ? Object.fromEntries(placeholders) : undefined));
  }

  app.addEventListener('change', () => render(chosen));
  const segments = html('div', { class: 'segments' }, ...tabs);
  const toolbar = html(
    'div',
    { class: 'toolbar' },
    segments,
    html('span', { class: 'grow' }),
    app,
    copyButton(snippet),
  );
  fill(byId('snippets'), toolbar, where, snippet);
  render(chosen);
}
