import { ConfigError, formatProblem } from '../core/problem.js';
import { type Breakage, breakingChanges } from '../tooling/breaking-changes.js';
import { type CheckReport, checkReport } from '../tooling/check-report.js';
import { type LiveRead, liveCheck } from '../tooling/live-check.js';
import { type ConfigFlags, withRuntime } from './open-runtime.js';
import { print, warn } from './run-command.js';
import { headersOf } from './source-flags.js';
import { count } from './table.js';

const MOST_SHOWN = 15;

type Report = CheckReport & { breaking?: Breakage[]; live?: LiveRead[] };
type Flags = ConfigFlags & { json?: boolean; against?: string; live?: boolean; header?: string[] };

export default async function check(flags: Flags): Promise<number> {
  function show(report: Report): number {
    print(flags.json ? JSON.stringify(report, null, 2) : describe(report));
    return report.ok ? 0 : 1;
  }
  try {
    return await withRuntime({ ...flags, quiet: true, tolerant: true, thorough: true }, async (runtime) => {
      let report: Report = checkReport(runtime.current());
      if (flags.live) {
        const { live, problems } = await liveCheck(runtime.current(), headersOf(flags));
        const ok = report.ok && live.every(({ outcome }) => outcome !== 'failed');
        report = { ...report, ok, live, problems: [...report.problems, ...problems] };
      }
      if (!flags.against) return show(report);
      const breaking = await breakingChanges(flags.against, runtime.current());
      return show({ ...report, ok: report.ok && breaking.length === 0, breaking });
    });
  } catch (error) {
    if (!(error instanceof ConfigError) || !flags.json) throw error;
    warn(error.message);
    return show({
      ok: false,
      sources: [],
      links: [],
      proposedLinks: [],
      tools: [],
      prompts: [],
      apps: [],
      problems: error.problems,
    });
  }
}

function describeRead({ source, outcome, method, url, status }: LiveRead): string {
  const request = method
    ? `${method} ${url ?? ''} ${status ? `answered ${status}` : 'gave no answer'}`
    : url && `nothing was sent to ${url}`;
  return `live ${source}: ${outcome}${request ? `, ${request}` : ''}`;
}

function describe(report: Report): string {
  const { ok, sources, links, proposedLinks, safeMutations, tools, prompts, apps, problems, breaking } = report;
  const some = (lines: string[], indent: string): string[] => [
    ...lines.slice(0, MOST_SHOWN).map((line) => indent + line),
    ...(lines.length > MOST_SHOWN ? [`${indent}# and ${lines.length - MOST_SHOWN} more: see --json`] : []),
  ];
  const proposals = proposedLinks.map(({ link, field, args, match, many }) => {
    const pairs = Object.entries(args).map(([argument, from]) => `${argument}: ${from}`);
    return `${link}: { field: ${field}, args: { ${pairs.join(', ')} }${match ? `, match: ${match}` : ''}${many ? ', many: true' : ''} }`;
  });
  const changes = (breaking ?? []).flatMap(({ change, tools: broken, links: cut }) => [
    `breaking: ${change}`,
    ...(broken.length > 0 ? [`  breaks the tools ${broken.join(', ')}`] : []),
    ...(cut.length > 0 ? [`  breaks the links ${cut.join(', ')}`] : []),
  ]);
  const errors = problems.filter(({ severity }) => severity === 'error').length;
  const warnings = problems.filter(({ severity }) => severity === 'warning').length;
  const verdict = ok
    ? 'OK'
    : `Failed with ${count(errors, 'error')}${breaking ? ` and ${count(breaking.length, 'breaking change')}` : ''}`;
  const totals = Object.entries({ source: sources, link: links, tool: tools, prompt: prompts, app: apps }).map(
    ([noun, list]) => count(list.length, noun),
  );
  const sections = [
    sources.flatMap(({ name, kind, operations, skipped, warnings }) => [
      `${name} (${kind}): ${count(operations.length, 'operation')}${skipped.length > 0 ? `, ${skipped.length} skipped` : ''}`,
      ...some(
        skipped.map(({ method, path, reason }) => `skipped ${method} ${path}: ${reason}`),
        '  ',
      ),
      ...some(warnings, '  '),
    ]),
    proposals.length > 0
      ? ['These links look likely. Paste those that are right into the config:', 'links:', ...some(proposals, '  ')]
      : [],
    (report.proposedReads ?? []).flatMap(({ source, reads }) => [
      `These writes of ${source} look as if they only read. Put those that do under sources.${source}:`,
      `  reads: [${reads.join(', ')}]`,
    ]),
    safeMutations?.length
      ? [
          'tools.mutations: safe guesses from names. It opens these writes, so check that none of them destroys anything:',
          ...safeMutations.map((name) => `  ${name}`),
        ]
      : [],
    report.live?.map(describeRead) ?? [],
    problems.map((problem) => `${problem.severity}: ${formatProblem(problem)}`),
    breaking?.length === 0 ? ['No breaking changes.'] : changes,
    [`${verdict}: ${totals.join(', ')}.${warnings > 0 ? ` See the ${count(warnings, 'warning')} above.` : ''}`],
  ];
  return sections
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join('\n'))
    .join('\n\n');
}
