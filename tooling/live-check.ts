import { parse } from 'graphql';
import { toResultError } from '../connectors/guard/upstream-error.js';
import type { Source } from '../connectors/load-source.js';
import { tryParse } from '../connectors/withhold.js';
import {
  ANONYMOUS,
  type CallContext,
  type Caller,
  createCallContext,
  createUsage,
  LOCAL_PERSON,
  type UpstreamSpan,
  type WitnessedAnswer,
} from '../core/call-context.js';
import type { Problem } from '../core/problem.js';
import type { ResultError } from '../core/result.js';
import type { Snapshot } from '../server/runtime/snapshot.js';
import { type CandidateRead, chooseReads } from './choose-reads.js';
import { wantsArguments } from './wants-arguments.js';

const MOST_TRIES = 3;
const LONGEST_MS = 60_000;
const MOST_NAMED = 8;
const REFUSAL =
  /unauthenticated|unauthori[sz]ed|forbidden|access.denied|not.(authenticated|authori[sz]ed|logged)|permission|api.?key|(?<!page.|page|next.|continuation.)token|credentials/i;

const TYPENAME: CandidateRead = {
  field: 'Query.__typename',
  ownField: '__typename',
  query: '{ __typename }',
  isGuess: false,
  omitted: [],
};

/** How one source answered a read. */
export interface LiveRead {
  source: string;
  /** `unproven`: nothing is known to be wrong, and nothing was read. */
  outcome: 'ok' | 'failed' | 'unproven';
  field?: string;
  method?: string;
  /** Without its query string. */
  url?: string;
  status?: number;
  reason?: string;
  /** Properties in the answer that the source's schema lacks, as `Type.property`. */
  undeclared?: string[];
}

/** Makes a harmless read on each source, as a caller with these headers. */
export async function liveCheck(
  { config, gateway, sources }: Snapshot,
  headers: Caller['headers'],
): Promise<{ live: LiveRead[]; problems: Problem[] }> {
  const { graph } = gateway;
  const live = await Promise.all(
    sources.map((source) => {
      const summary = graph.sources.find(({ name }) => name === source.name);
      const reads = summary ? chooseReads(summary, graph.schema, source.access) : [];
      return trySource(source, reads, { ...ANONYMOUS, headers, person: LOCAL_PERSON });
    }),
  );
  const problems = live.flatMap((read) =>
    problemsOf(read).map((problem) => ({ ...problem, where: config.locate('sources', read.source) })),
  );
  return { live, problems };
}

async function trySource(source: Source, reads: CandidateRead[], caller: Caller): Promise<LiveRead> {
  if (source.config.oauth?.grant === 'token_exchange')
    return { source: source.name, outcome: 'unproven', reason: "It needs a caller's own token." };
  const { account } = source;
  if (account && !(await account.connectedSince(LOCAL_PERSON).catch(() => undefined)))
    return {
      source: source.name,
      outcome: 'unproven',
      reason: `It needs your own account: run weft login ${account.name}.`,
    };
  if (reads.length === 0) return tryWithoutRead(source, caller);
  const tried: LiveRead[] = [];
  for (const [index, candidate] of reads.slice(0, MOST_TRIES).entries()) {
    const read = await tryRead(source, candidate, caller);
    // Good credentials may lack one right. Only another read that needs them can show that they are good.
    const mayLackOneRight =
      read.status === 403 && reads.slice(index + 1, MOST_TRIES).every(({ isGuarded }) => isGuarded);
    if (read.outcome === 'ok' || (holdsForAll(read) && !mayLackOneRight)) return read;
    tried.push(read);
  }
  return tried.find(({ outcome }) => outcome === 'failed') ?? (tried[0] as LiveRead);
}

/** One operation may be switched off, or want more than it declares. An outage or a refusal is not one operation's. */
function holdsForAll({ outcome, status, reason }: LiveRead): boolean {
  return status === undefined ? outcome === 'failed' : isRefusal(status, reason);
}

function isRefusal(status: number | undefined, reason = ''): boolean {
  return status === 401 || status === 403 || (status !== 404 && status !== 422 && REFUSAL.test(reason));
}

/** It can still be seen whether the backend is there, and gives a token. */
async function tryWithoutRead(source: Source, caller: Caller): Promise<LiveRead> {
  const typename = await tryRead(source, TYPENAME, caller);
  // A source that answers this itself makes no request.
  if (typename.method || typename.outcome === 'failed') return typename;
  const { context, report } = watch(source, caller);
  const error = await source.knock?.(context).then(() => undefined, toResultError);
  const read = report();
  const isDown = read.status === undefined || read.status >= 502;
  if (error && (isDown || read.status === 401))
    return { ...read, ...judge(error, { status: read.status, isGuess: false }, source, caller) };
  const reason = 'It has no read that is surely harmless. If a POST only reads, name it in reads.';
  return { ...read, outcome: 'unproven', reason };
}

async function tryRead(source: Source, candidate: CandidateRead, caller: Caller): Promise<LiveRead> {
  const { context, answers, report } = watch(source, caller);
  const { errors: [error] = [] } = await source.prepare(parse(candidate.query))({}, context);
  const answer = answers.at(-1);
  const body = answer && answer.status < 300 ? answer.text() : '';
  const undeclared = source.findUndeclared?.(`Query.${candidate.ownField}`, tryParse(body)) ?? [];
  const read = { ...report(), field: candidate.field, ...(undeclared.length > 0 && { undeclared }) };
  if (!error) return read;
  // No argument explains a page in the place of data.
  const isGuess = candidate.isGuess && !body.trimStart().startsWith('<');
  const { status } = read;
  const lacksArguments = wantsArguments(error, { omitted: candidate.omitted, status, body: answer?.text() ?? '' });
  return { ...read, ...judge(error, { status, isGuess, lacksArguments }, source, caller) };
}

/** A context for one try, and what it saw of the backend. */
function watch(
  source: Source,
  caller: Caller,
): { context: CallContext; answers: WitnessedAnswer[]; report(): LiveRead } {
  const timeline: UpstreamSpan[] = [];
  const answers: WitnessedAnswer[] = [];
  const context = createCallContext({
    caller,
    deadline: performance.now() + LONGEST_MS,
    usage: createUsage(timeline),
    witness: (answer) => answers.push(answer),
  });
  function report(): LiveRead {
    const [span] = timeline;
    const url = answers[0]?.url.split('?', 1)[0] ?? (source.origin ? source.origin + (span?.path ?? '') : span?.path);
    return {
      source: source.name,
      outcome: 'ok',
      method: span?.method,
      url: url && source.redact(withoutSecrets(url), context),
      status: timeline.at(-1)?.status || undefined,
    };
  }
  return { context, answers, report };
}

function judge(
  error: ResultError,
  { status, isGuess, lacksArguments }: { status: number | undefined; isGuess: boolean; lacksArguments?: boolean },
  { config, access }: Source,
  caller: Caller,
): Pick<LiveRead, 'outcome' | 'reason'> {
  const code = error.extensions?.code;
  const said = REFUSAL.test(String(code)) ? `${error.message} (${code})` : error.message;
  if (isRefusal(status, said)) {
    const absent = config.forward.filter((header) => caller.headers[header] === undefined);
    if (absent.length > 0)
      return {
        outcome: 'unproven',
        reason: `${said} It is forwarded the caller's ${absent.join(' and ')}: give that with -H.`,
      };
    const hasNone =
      !config.basic &&
      !config.oauth &&
      !config.login &&
      !config.personal &&
      Object.keys({ ...config.headers, ...config.query }).length === 0;
    const advice =
      hasNone && !access?.described.length ? ' It has no credentials: set headers, basic, oauth or login.' : '';
    return { outcome: 'failed', reason: said + advice };
  }
  // An error with no source is weft's own refusal to send the arguments.
  const isAboutArguments =
    status === undefined ? !error.extensions?.source : status < 500 && code !== 'SIGN_IN_REQUIRED';
  const mayBeTheGuess = isGuess && isAboutArguments;
  if (mayBeTheGuess)
    return { outcome: 'unproven', reason: `Its reads all need arguments, and made-up ones gave: ${said}` };
  if (lacksArguments)
    return { outcome: 'unproven', reason: `A read was sent none of its optional arguments, and gave: ${said}` };
  return { outcome: 'failed', reason: status === 404 ? `${said} Check the base path of its url.` : said };
}

/** Some APIs take their key as a user, or as a part of the path. */
function withoutSecrets(url: string): string {
  return url.replace(/^(\w+:\/\/)[^/]*@/, '$1').replace(/(?<=[^/]\/)(?=[^/]*\d)[^/]{16,}/g, '[redacted]');
}

function problemsOf({ source, outcome, reason, undeclared }: LiveRead): Problem[] {
  const problems: Problem[] = [];
  if (outcome === 'failed') problems.push({ severity: 'error', message: `The read of ${source} failed: ${reason}` });
  if (outcome === 'unproven')
    problems.push({ severity: 'warning', message: `${source} is not known to work. ${reason}` });
  if (undeclared) {
    const names = undeclared.slice(0, MOST_NAMED).map((name) => name.slice(0, 100).replace(/\p{C}/gu, '?'));
    const rest = undeclared.length > MOST_NAMED ? ` and ${undeclared.length - MOST_NAMED} more` : '';
    problems.push({
      severity: 'warning',
      message: `${source} answered with properties that its schema does not declare: ${names.join(', ')}${rest}. To read them, set undeclared: true on the source.`,
    });
  }
  return problems;
}
