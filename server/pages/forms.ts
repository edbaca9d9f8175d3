import type { IncomingMessage } from 'node:http';
import { isJsonObject } from '../../core/json.js';
import { drain } from '../request/drain.js';
import { HttpError } from '../request/http-error.js';
import { type Html, html } from './html.js';
import type { PageRequest } from './page-request.js';

const LARGEST_FORM = 32 * 1024;
const FOREIGN = 'This form has expired, or did not come from this page. Open the link again.';

function signedPartsOf({ visitor }: PageRequest, path: string): string[] {
  return ['form', visitor?.signedIn?.session ?? '', path];
}

/** A form that posts to `path`, and that no other site can imitate. */
export function form(asked: PageRequest, path: string, content: Html): Html {
  const token = asked.people.keyring.sign(...signedPartsOf(asked, path));
  return html`<form method="post" action="${asked.base}${path}"><input type="hidden" name="token" value="${token}">${content}</form>`;
}

/** Rejects with an `HttpError` unless the request comes from such a form. */
export async function readForm(asked: PageRequest): Promise<URLSearchParams> {
  const { request, base, path, people } = asked;
  const { origin, 'sec-fetch-site': site } = request.headers;
  const isOwn =
    (origin === undefined || origin === new URL(base).origin) && (site === undefined || site === 'same-origin');
  const fields = await readFields(request);
  if (!isOwn || !people.keyring.verify(fields.get('token') ?? '', ...signedPartsOf(asked, path)))
    throw new HttpError(403, FOREIGN);
  return fields;
}

async function readFields(request: IncomingMessage & { body?: unknown }): Promise<URLSearchParams> {
  // A framework's own parser may have read it already.
  if (request.readableEnded && isJsonObject(request.body))
    return new URLSearchParams(request.body as Record<string, string>);
  const chunks: Buffer[] = [];
  await drain(request, { maxBytes: LARGEST_FORM, onChunk: (chunk) => chunks.push(chunk) });
  const body = Buffer.concat(chunks);
  if (!request.readableEnded || body.length > LARGEST_FORM)
    throw new HttpError(413, 'The form is too large, or was cut off.');
  return new URLSearchParams(body.toString());
}
