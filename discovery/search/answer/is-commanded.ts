import { plainText } from '../../../core/brief.js';
import { descriptionOf } from '../../../core/facts.js';
import type { Field } from '../../schema-text/members.js';
import { type Question, verbsOf } from '../read-question.js';
import type { Lexicon } from '../terms.js';
import { type Action, actionsOf } from '../verbs.js';

const FORBIDS = /\b(do not|don['’]t|never|without)\b|!=/i;

/** The terms that say what a mutation does: the verbs of its name, and the first word of its description. */
export function ownVerbs(field: Field, { termsOfName, termsOf }: Lexicon): string[] {
  const name = termsOfName(field.name);
  const known = name.filter((term) => actionsOf(term).some((action) => action !== 'read'));
  return [
    ...(known.length > 0 ? known : name.slice(0, 1)),
    ...termsOf(plainText(descriptionOf(field), 60)).slice(0, 1),
  ];
}

/** Whether a question tells somebody to do what this mutation does. To ask about a deletion is not to ask for one. */
export function isCommanded(field: Field, { text, steps }: Question, lexicon: Lexicon): boolean {
  if (FORBIDS.test(text)) return false;
  const name = lexicon.termsOfName(field.name);
  const own = ownVerbs(field, lexicon);
  const actions: Action[] = own.flatMap(actionsOf).filter((action) => action !== 'read');
  const verbs = steps.filter(({ isAsking }) => !isAsking).flatMap(verbsOf);
  return verbs.some(
    ({ term, terms, role }) =>
      own.some((each) => terms.has(each)) ||
      actionsOf(term).some((action) => actions.includes(action)) ||
      // As in "comment on an issue", for `createComment`.
      (role === 'verb' && actions.includes('create') && name.at(-1) === term),
  );
}
