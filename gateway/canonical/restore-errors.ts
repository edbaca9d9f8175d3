import type { Withheld } from '../../core/call-context.js';
import { ErrorList, type ResultError } from '../../core/result.js';
import { BLANK, withheldNames, withoutReason } from '../access/blank-values.js';
import { withArgumentNames } from '../operation/lift-literals.js';
import type { CanonicalOperation } from './canonicalize.js';

// A long alias is repeated in every path below it.
const MOST_CHARACTERS = 1024 ** 2;
const LONGEST_NAME = 100;

interface Secrets {
  withheld?: Withheld;
  /** The names of the inaccessible types are among these. */
  inaccessible: ReadonlySet<string>;
}

/** The sources' errors, with the caller's response keys and variable names. */
export function restoreErrors(
  errors: ResultError[],
  { keys, variableNames }: CanonicalOperation,
  { withheld, inaccessible }: Secrets,
): ResultError[] {
  const restored = new ErrorList();
  let characters = 0;
  const callerVariable = (written: string, own: string): string =>
    variableNames.has(own) ? `"$${variableNames.get(own)?.slice(0, LONGEST_NAME)}"` : written;

  const withoutInaccessible = (message: string): string =>
    inaccessible.size === 0 ? message : message.replace(/\w+/g, (word) => (inaccessible.has(word) ? BLANK : word));

  for (const error of errors) {
    const ownPath = error.path ?? [];
    const path = keys.toCallerPath(ownPath);
    // What weft selected for itself is a key or an input, and an error about it tends to quote its value.
    const isSecret = withheld && ownPath.slice(path.length).some((step) => mayBeWithheld(step, withheld));
    const { message, extensions } = isSecret ? withoutReason(error) : error;
    for (const step of path) characters += typeof step === 'string' ? step.length : 1;
    if (characters > MOST_CHARACTERS && path.length > 1) {
      restored.omit();
      continue;
    }
    restored.add({
      message: withArgumentNames(withoutInaccessible(message).replace(/"\$(v\d+)"/g, callerVariable)),
      ...(path.length > 0 && { path }),
      ...(extensions && { extensions }),
    });
  }
  return restored.toArray();
}

/** A link's key is selected under an alias of weft's, which does not show the field. */
function mayBeWithheld(step: string | number, withheld: Withheld): boolean {
  return typeof step === 'string' && (step.startsWith('_') || withheldNames(withheld).has(step));
}
