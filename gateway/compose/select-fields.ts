import { addToGroup } from '../../core/add-to-group.js';
import { globMatcher } from '../../core/glob.js';
import { didYouMean } from '../../core/suggest.js';
import type { CompositionProblem, SourceInput } from './composition.js';

const TAG = /^tag:\s*/i;
const MOST_TAGS_NAMED = 15;

type Selection = Pick<SourceInput, 'include' | 'exclude' | 'prefix' | 'tags'>;

interface SourceFields {
  source: SourceInput;
  rootFields: string[];
}

/** A glob over names never sees a tag, and one over tags never sees a name. */
function fieldMatcher(globs: string[], { prefix = '', tags = [] }: Selection): (field: string) => boolean {
  const tagsOf = new Map(tags);
  const matchesName = globMatcher(globs.filter((glob) => !TAG.test(glob)));
  const matchesTag = globMatcher(
    globs.filter((glob) => TAG.test(glob)).map((glob) => glob.replace(TAG, '').toLowerCase()),
  );
  return (field) =>
    matchesName(field) ||
    matchesName(prefix + field) ||
    (tagsOf.get(field) ?? []).some((tag) => matchesTag(tag.toLowerCase()));
}

/** Whether `include` and `exclude` keep a root field. An absent `include` takes everything, and `exclude` wins. */
export function fieldFilter(source: Selection): (field: string) => boolean {
  const isIncluded = fieldMatcher(source.include ?? ['*'], source);
  const isExcluded = fieldMatcher(source.exclude ?? [], source);
  return (field) => isIncluded(field) && !isExcluded(field);
}

/** A warning for each glob that matches no root field. The sources that one entry of the config stands for count as one. */
export function idleGlobs(sources: SourceFields[]): CompositionProblem[] {
  const entries = new Map<string, SourceFields[]>();
  for (const each of sources) addToGroup(entries, each.source.parent ?? each.source.name, each);
  return [...entries].flatMap(([name, parts]) => {
    const { source } = parts[0] as SourceFields;
    const fields = parts.flatMap(({ rootFields }) => rootFields);
    return idleGlobsOf(source, name, fields);
  });
}

function idleGlobsOf(source: SourceInput, name: string, fields: string[]): CompositionProblem[] {
  const tags = [...new Set(source.tags?.flatMap(([, own]) => own))].map((tag) => `tag:${tag}`);
  function suggestField(glob: string): string {
    const asTag = `tag:${glob}`;
    if (fields.some(fieldMatcher([asTag], source))) return ` For the tag, write "${asTag}".`;
    if (!TAG.test(glob)) return didYouMean(glob, fields);
    if (tags.length === 0) return ' It has no tags.';
    return didYouMean(glob, tags) || ` It has ${tags.slice(0, MOST_TAGS_NAMED).join(', ')}.`;
  }
  return (['include', 'exclude'] as const).flatMap((key) =>
    (source[key] ?? [])
      .filter((glob) => !fields.some(fieldMatcher([glob], source)))
      .map((glob) => ({
        severity: 'warning' as const,
        path: ['sources', source.name, key],
        message: `"${glob}" in ${key} matches no operation of ${name}.${suggestField(glob)}`,
      })),
  );
}
