import { brief } from '../core/brief.js';

const MOST_SOURCES = 15;

/** What the built-in tools are called. One that is off, or that a plugin has dropped, has no name. */
export type BuiltInNames = Partial<Record<'search' | 'introspect' | 'execute' | 'run' | 'more', string>>;

interface Outline {
  sources: { name: string; description?: string }[];
  links: unknown[];
}

/** A few lines for the model, whatever the size of the graph. */
export function instructionsFor({ sources, links }: Outline, { search, execute, run, more }: BuiltInNames): string {
  const named = sources
    .slice(0, MOST_SOURCES)
    .map(({ name, description }) => (description ? `${name} (${brief(description, 60)})` : name));
  const rest = sources.length > MOST_SOURCES ? ` and ${sources.length - MOST_SOURCES} more` : '';
  return [
    `One GraphQL graph over these sources: ${named.join(', ')}${rest}.`,
    search &&
      execute &&
      `Use a named tool if one fits. Otherwise call ${search} with the task in plain words, then ${execute}.`,
    execute && links.length > 0 && 'Fields link across sources, so one query can join them.',
    run && `To count, add up or rank, use ${run} with @paginate, not the rows.`,
    more && `A result with "truncated" was cut: ${more} returns the rest.`,
  ]
    .filter(Boolean)
    .join('\n');
}
