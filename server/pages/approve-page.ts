import { form } from './forms.js';
import { type Html, html, notice, type Page } from './html.js';
import type { SignedInRequest } from './page-request.js';

const CLOSED = notice(
  'Nothing to approve',
  'This question has been answered, or has expired. If the write is still wanted, have the agent repeat its call.',
  404,
);

export async function approvePage(asked: SignedInRequest, id: string): Promise<Page> {
  const { people, visitor, config } = asked;
  const { page, expiresAt = 0 } = (await people.approvals.find(id)) ?? {};
  if (!page) return CLOSED;
  const isAnybodys = page.person === undefined && !config.auth;
  if (!isAnybodys && (page.person === undefined || page.person !== visitor.person))
    return notice('This is not yours to approve', 'Only the person whose agent made the call can answer.', 403);

  const answer = asked.form?.get('answer');
  if (answer === 'approve' || answer === 'decline') {
    if (!(await people.approvals.decide(id, answer === 'approve'))) return CLOSED;
    return answer === 'approve'
      ? notice(
          'Approved',
          'Nothing has been sent yet. Tell the agent to go on: the write is made, once, when it repeats its call.',
        )
      : notice('Declined', 'Nothing was sent. The agent is told so if it repeats its call.');
  }
  const buttons = html`<button name="answer" value="approve" class="primary">Approve</button> <button name="answer" value="decline">Decline</button>`;
  const body = html`<p>Your agent has called <code>${page.tool}</code>.</p><div class="question">${page.text.split('\n').map(lineOf)}</div>
<p>This question closes in ${String(Math.ceil((expiresAt - Date.now()) / 60_000))} min.</p>${form(asked, asked.path, buttons)}`;
  return { title: 'Approve a write', body };
}

/** An indented line has values. It stays indented where it wraps, so that none of it can pass for a line of weft's. */
function lineOf(line: string): Html {
  return line.startsWith(' ') ? html`<pre>${line.slice(4)}</pre>` : html`<p>${line}</p>`;
}
