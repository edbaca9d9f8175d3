import type { Config } from '../../config/schema.js';
import { redact } from '../../connectors/http/redact.js';
import type { LabelledValue, PendingWrite, PlannedRequest } from '../../core/approval.js';
import { brief } from '../../core/brief.js';
import type { Caller } from '../../core/call-context.js';
import { findSecrets } from '../../core/find-secrets.js';
import { mapTexts } from '../../core/map-texts.js';
import { showText, showValue, spellOut } from './show-value.js';

/** How many characters of values a question has room for. */
export const ROOM = { dialog: 10_000, page: 200_000 };
const LONGEST_PATH = 2000;
const INDENT = '    ';

/** `tools.define` can put a caller's header, or a preset, into any argument. */
export function withoutCredentials(write: PendingWrite, caller: Caller, { tools }: Config): PendingWrite {
  const presets = Object.values(tools.define).map(({ variables }) => variables);
  const { 'idempotency-key': _, ...headers } = caller.headers;
  const secrets = [...findSecrets([headers, ...presets]).map(({ value }) => value), String(headers.cookie ?? '')];
  return { ...mapTexts(write, (text) => redact(text, secrets)), binding: write.binding };
}

/** What a person reads before saying yes. Every request is named, however little room is left for its values. */
export function questionText({ requests, followUp, script }: PendingWrite, room: number): string {
  if (script) {
    return [
      `Allow the script ${script.name} to run once? It can make several writes.`,
      spellOut(brief(script.description, 300)),
      '',
      ...showValues([['arguments', script.arguments]], room),
      ...(script.bound.length > 0 ? [`${INDENT}weft adds, and does not show: ${script.bound.join(', ')}`] : []),
      '',
      requests.length > 0
        ? 'Its text names these writes, and it may make others:'
        : 'Which writes it makes is known only as it runs.',
      ...requests.map((request) => INDENT + headline(request)),
    ].join('\n');
  }
  const share = Math.floor(room / (requests.length + (followUp ? 1 : 0)));
  const parts = requests.map((request, index) => [
    `${requests.length > 1 ? `${index + 1}. ` : ''}${headline(request)}`,
    ...showValues(request.values, share),
    ...(request.added.length > 0 ? [`${INDENT}weft adds, and does not show: ${request.added.join(', ')}`] : []),
  ]);
  if (followUp)
    parts.push([
      `To complete the result, ${followUp.sources.join(', ')} may then be read:`,
      ...showValues(followUp.values, share),
    ]);
  const opening = requests.length > 1 ? `Allow these ${requests.length} writes?` : 'Allow this write?';
  return [`${opening} The values come from the agent.`, ...parts.map((lines) => lines.join('\n'))].join('\n\n');
}

function headline({ source, method, path }: PlannedRequest): string {
  return `${source}: ${method} ${showText(path, LONGEST_PATH, String)}`;
}

function showValues(values: LabelledValue[], room: number): string[] {
  const shown: string[] = [];
  let used = 0;
  let unshown = 0;
  for (const [label, value] of values) {
    // One long text must leave room for the values after it.
    for (const line of showValue(value, Math.ceil(room / 4), `${spellOut(label)}: `, INDENT)) {
      used += line.length;
      if (used <= room) shown.push(line);
      else unshown++;
    }
  }
  return unshown > 0
    ? [...shown, `${INDENT}… NOT SHOWN: ${unshown} more lines of values, which will be sent too`]
    : shown;
}
