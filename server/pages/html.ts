import { createHash } from 'node:crypto';
import type { ServerResponse } from 'node:http';

const STYLE = `:root{color-scheme:light dark;font:16px/1.5 system-ui,sans-serif}
body{max-width:46rem;margin:3rem auto;padding:0 1rem}h1{font-size:1.4rem}
.question{padding:.5rem 1rem 1rem;border:1px solid #8886;border-radius:6px;overflow-wrap:anywhere}.question p{margin:.5rem 0 0;font-weight:600}
pre{margin:0 0 0 .5rem;padding-left:1rem;border-left:3px solid #8886;white-space:pre-wrap;font-size:.9rem}
button,input{font:inherit;padding:.4rem .9rem;border:1px solid #8888;border-radius:6px}button{cursor:pointer}
input{width:100%;box-sizing:border-box;margin:.25rem 0 1rem}.primary{background:#2456d6;color:#fff;border-color:#2456d6}
td{padding:.4rem 1.5rem .4rem 0}footer{margin-top:3rem;font-size:.9rem;opacity:.8}footer form{display:inline}`;
// No `form-action`: browsers apply it to the redirect that leads to an authorization server.
const POLICY = `default-src 'none'; style-src 'sha256-${createHash('sha256').update(STYLE).digest('base64')}'; base-uri 'none'; frame-ancestors 'none'`;
const HEADERS = {
  'cache-control': 'no-store',
  'content-security-policy': POLICY,
  'x-frame-options': 'DENY',
  'x-content-type-options': 'nosniff',
  // Stricter, and browsers would send `Origin: null` with the forms.
  'referrer-policy': 'same-origin',
};

export class Html {
  readonly markup: string;

  constructor(markup: string) {
    this.markup = markup;
  }
}

type Part = Html | string | false | undefined | Part[];

/** Every string that is put in becomes text. */
export function html(literals: TemplateStringsArray, ...parts: Part[]): Html {
  return new Html(String.raw({ raw: literals }, ...parts.map(markupOf)));
}

function markupOf(part: Part): string {
  if (Array.isArray(part)) return part.map(markupOf).join('');
  if (part instanceof Html) return part.markup;
  return (part || '').replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export type Page = { title: string; body: Html; status?: number } | { redirect: string };

export function notice(title: string, text: string, status = 200): Page {
  return { title, body: html`<p>${text}</p>`, status };
}

export function sendPage(response: ServerResponse, page: Page, footer?: Html): void {
  if ('redirect' in page) {
    response.writeHead(303, { ...HEADERS, location: page.redirect }).end();
    return;
  }
  const { markup } = html`<!doctype html><html lang="en"><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1"><title>${page.title} · weft</title>
<style>${new Html(STYLE)}</style><main><h1>${page.title}</h1>${page.body}</main>${footer}</html>`;
  response.writeHead(page.status ?? 200, { ...HEADERS, 'content-type': 'text/html; charset=utf-8' }).end(markup);
}
