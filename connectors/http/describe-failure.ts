import { STATUS_CODES } from 'node:http';
import type { SourceConfig } from '../../config/source-schema.js';
import type { ExchangeFailure, UpstreamResponse } from './exchange.js';
import { redact } from './redact.js';
import { retryAfterMs } from './retry.js';

const LONGEST_REASON = 600;
const MOST_READ = 64_000;

/** The status and the backend's own reason, short and free of secrets. */
export function describeStatus(response: UpstreamResponse, secrets: string[]): string {
  const { status, headers } = response;
  const cookies = [headers['set-cookie'] ?? []].flat().map((cookie) => cookie.split(';', 1)[0] ?? '');
  let reason = redact(response.text().slice(0, MOST_READ), [...secrets, ...cookies]);
  if (String(headers['content-type']).includes('html')) {
    reason = reason.replace(/<(script|style)\b[^<]*|<[^<>]*>/gi, ' ');
  }
  reason = reason.replace(/\s+/g, ' ').trim();
  if (reason.length > LONGEST_REASON)
    reason = `${reason.slice(0, LONGEST_REASON).replace(/[\ud800-\udbff]$/, '')}… (cut)`;
  const wait = retryAfterMs(response);
  const advice = wait === undefined ? '' : ` (retry after ${Math.ceil(wait / 1000)}s)`;
  return `answered ${[status, STATUS_CODES[status]].join(' ').trim()}${advice}${reason ? `: ${reason}` : '.'}`;
}

export function describeFailure(failure: ExchangeFailure, config: SourceConfig, isPastDeadline: boolean): string {
  switch (failure.kind) {
    case 'timeout':
      return isPastDeadline
        ? 'had not answered when the call ran out of time (limits.time).'
        : `timed out after ${config.timeout}ms (its timeout).`;
    case 'cancelled':
      return 'was not waited for: the call was cancelled.';
    case 'too-large':
      return `sent an answer larger than ${config.maxResponseSize} bytes (its maxResponseSize). Ask for less.`;
    case 'undecodable':
      return `sent an answer that is not valid ${failure.message}.`;
    case 'network':
      return `${failure.sent ? 'did not answer' : 'could not be reached'}: ${failure.message}.`;
  }
}
