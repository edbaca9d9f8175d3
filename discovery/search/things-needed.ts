import { splitWords } from '../../core/split-words.js';
import { type Field, isRequired } from '../schema-text/members.js';
import type { IndexedEndpoint } from './endpoint.js';
import { inputsOf } from './inputs-of.js';
import type { Lexicon } from './terms.js';

const ID_WORD = /^(s?ids?|[ug]?uids?|gids?|uris?)$/;
const BEFORE_VARIABLE = /[^/{}]+(?=\/\{)/g;

/**
 * The things whose ids a field cannot do without: `order` for `/orders/{number}` and for `orderId`, and its own subject
 * for a bare `id`.
 */
export function thingsNeeded(lexicon: Lexicon, endpoint: IndexedEndpoint, field: Field): Set<string> {
  const { path = '' } = endpoint;
  const collections = path.match(BEFORE_VARIABLE) ?? [];
  const needs = new Set(collections.flatMap((collection) => lexicon.termsOf(collection).slice(-1)));
  for (const input of endpoint.actions[0] === 'read' ? field.args : inputsOf(field)) {
    const words = splitWords(input.name);
    if (!ID_WORD.test(words.pop() ?? '')) continue;
    if (words.length > 0 ? !isRequired(input) : path.includes(`{${input.name}}`)) continue;
    const thing = lexicon.termsOf(words.join(' ')).at(-1) ?? endpoint.subject.at(-1);
    if (thing) needs.add(thing);
  }
  return needs;
}
