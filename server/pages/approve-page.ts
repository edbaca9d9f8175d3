import { form } from './forms.js';
import { html, notice, type Page } from './html.js';
import type { KnownVisit } from './visit.js';

const CLOSED = notice(
  'Nothing to approve',
  'This question has been answered, or has expired. If the write is still wanted, have the agent repeat its call.',
  404,
);

export async function approvePage(visit: KnownVisit, id: string): Promise<Page> {
  const { people, visitor, config } = visit;
  const { page } = (await people.approvals.find(id)) ?? {};
  if (!page) return CLOSED;
  const isAnybodys = page.person === undefined && !config.auth;
  if (!isAnybodys && (page.person === undefined || page.person !== visitor.person))
    return notice('This is not yours to approve', 'Only the person whose agent made the call can answer.', 403);

  const answer = visit.form?.get('answer');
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
  const body = html`<p>Your agent has called <code>${page.tool}</code>.</p><pre>${page.text}</pre>${form(visit, visit.path, buttons)}`;
  return { title: 'Approve a write', body };
}
