import { didYouMean } from '../core/suggest.js';
import type { Complaint } from './explain-issues.js';

export type Environment = Readonly<Record<string, string | undefined>>;

export interface Interpolated {
  value: unknown;
  unset: Complaint[];
  /** What each variable held, and where it stood. */
  filled: { path: PropertyKey[]; value: string }[];
}

const REFERENCE = /\$(\$?)\{([A-Za-z_]\w*)(?::-([^}]*))?\}/g;

/** A text that is not the user's, written so that it reads back as it is and names no variable. */
export function escapeReferences(text: string): string {
  return text.replace(REFERENCE, (reference) => `$${reference}`);
}

/**
 * Fills in environment variables. It works on parsed values, so what a variable holds can never become YAML.
 * A doubled dollar sign keeps the reference as text.
 */
export function interpolate(root: unknown, env: Environment): Interpolated {
  const unset: Complaint[] = [];
  const filled: Interpolated['filled'] = [];

  function fill(text: string, path: PropertyKey[]): string {
    return text.replace(REFERENCE, (reference: string, escaped: string, name: string, fallback?: string) => {
      if (escaped) return reference.slice(1);
      const value = fallback === undefined ? env[name] : env[name] || fallback;
      if (value !== undefined) {
        filled.push({ path, value });
        return value;
      }
      const hint = didYouMean(name, Object.keys(env));
      unset.push({ path, message: `The variable ${name} is not set.${hint} Set it, or write \${${name}:-default}.` });
      return reference;
    });
  }

  function walk(value: unknown, path: PropertyKey[]): unknown {
    if (typeof value === 'string') return fill(value, path);
    if (Array.isArray(value)) return value.map((item, index) => walk(item, [...path, index]));
    if (typeof value !== 'object' || value === null) return value;
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, walk(item, [...path, key])]));
  }

  return { value: walk(root, []), unset, filled };
}
