import type { Config } from '../../config/schema.js';
import { redact } from '../../connectors/http/redact.js';
import type { LabelledValue, PendingWrite, PlannedRequest } from '../../core/approval.js';
import { brief } from '../../core/brief.js';
import type { Caller } from '../../core/call-context.js';
import { findCredentials } from '../../core/find-secrets.js';
import { mapTexts } from '../../core/map-texts.js';
import { showText, showValue, spellOut } from './show-value.js';

/** How many characters of values a question has room for. */
export const ROOM = { dialog: 10_000, page: 200_000 };
const LONGEST_PATH = 2000;
const LEAST_SHARE = 100;
const REDACTED = '[redacted] stands for a credential that weft knows. Its real value is sent.';
const INDENT = '    ';

/** `tools.define` can put a caller's header, or a preset, into any argument. */
export function withoutCredentials(write: PendingWrite, caller: Caller, { tools }: Config): PendingWrite {
  const presets = Object.values(tools.define).map(({ variables }) => variables);
  const { 'idempotency-key': _, ...headers } = caller.headers;
  const secrets = [...findCredentials([headers, ...presets]), String(headers.cookie ?? '')];
  return { ...mapTexts(write, (text) => redact(text, secrets)), binding: write.binding };
}

/** What a person reads before saying yes. Every request and field is named, however little room is left for values. */
export function questionText(write: PendingWrite, room: number): string {
  const parts = write.script ? scriptParts(write.script, write.requests, room) : operationParts(write, room);
  const text = parts.map((lines) => lines.join('\n')).join('\n\n');
  return text.includes('[redacted]') ? `${text}\n\n${REDACTED}` : text;
}

function scriptParts(
  script: NonNullable<PendingWrite['script']>,
  requests: PlannedRequest[],
  room: number,
): string[][] {
  const named =
    requests.length > 0
      ? 'Its text names these writes, and it may make others:'
      : 'Which writes it makes is known only as it runs.';
  return [
    [
      `Allow the script ${script.name} to run once? It can make several writes.`,
      spellOut(brief(script.description, 300)),
    ],
    [...showValues([['arguments', script.arguments]], room), ...showAdded(script.bound)],
    [named, ...requests.map((request) => INDENT + headline(request))],
  ];
}

function operationParts({ requests, fields = [], followUp }: PendingWrite, room: number): string[][] {
  const share = Math.floor(room / (requests.length + (followUp ? 1 : 0)));
  const count = Math.max(requests.length, fields.length);
  const opening = `${count > 1 ? `Allow these ${count} writes?` : 'Allow this write?'} The values come from the agent.`;
  const named = new Set(fields.map(({ field, sources }) => `${INDENT}${sources.join(', ')}: ${field}`));
  const parts = [fields.length > requests.length ? [opening, ...named] : [opening]];
  for (const [index, request] of requests.entries()) {
    const number = requests.length > 1 ? `${index + 1}. ` : '';
    parts.push([number + headline(request), ...showValues(request.values, share), ...showAdded(request.added)]);
  }
  if (followUp)
    parts.push([
      `For the fields under it, these may then be called: ${followUp.sources.join(', ')}`,
      ...showValues(followUp.values, share),
    ]);
  return parts;
}

function headline({ source, method, path }: PlannedRequest): string {
  return `${source}: ${method} ${showText(path, LONGEST_PATH, String)}`;
}

function showAdded(names: string[]): string[] {
  return names.length > 0 ? [`${INDENT}weft adds, and does not show: ${names.join(', ')}`] : [];
}

/** Each value has a share of the room, so that a long one cannot push the next out of sight. */
function showValues(values: LabelledValue[], room: number): string[] {
  const shown = values.slice(0, Math.max(1, Math.floor(room / LEAST_SHARE)));
  const lines: string[] = [];
  let left = room;
  for (const [index, [label, value]] of shown.entries()) {
    const own = showWithin(value, `${spellOut(label)}: `, Math.floor(left / (shown.length - index)));
    left -= own.join('').length;
    lines.push(...own);
  }
  const rest = values.length - shown.length;
  return rest > 0 ? [...lines, `${INDENT}… NOT SHOWN: ${rest} more values, which will be sent too`] : lines;
}

function showWithin(value: unknown, lead: string, room: number): string[] {
  const lines: string[] = [];
  let used = 0;
  let unshown = 0;
  for (const line of showValue(value, Math.max(LEAST_SHARE, Math.floor(room / 4)), lead, INDENT)) {
    used += line.length;
    if (used <= room || lines.length === 0) lines.push(line);
    else unshown++;
  }
  return unshown > 0 ? [...lines, `${INDENT}… NOT SHOWN: ${unshown} more lines of it, which will be sent too`] : lines;
}
