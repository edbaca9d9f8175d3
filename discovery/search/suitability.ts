import { singular } from '../../core/plural.js';
import type { IndexedEndpoint } from './endpoint.js';
import { type Intent, namesNoWrite, verbsOf } from './read-question.js';

/** What multiplies an endpoint's score. */
const FACTOR = { sameVerb: 1.3, otherKind: 0.6, writeForQuestion: 0.3, oneForMany: 0.7, tool: 1.15 };
const UNASKED_COST = 0.2;

/** How well an endpoint's kind and name suit an intent, around 1. */
export function suitabilityFor(intent: Intent): (endpoint: IndexedEndpoint) => number {
  const { words, asked, actions, isAsking } = intent;
  const spellings = new Set(words.map(({ spelling }) => spelling));
  /** The words in the singular, which tells those that were asked for in the plural. */
  const singulars = new Set([...spellings].map(singular));
  const verbs = new Set(verbsOf(intent).map(({ term }) => term));
  const wanted: Intent['actions'] = actions.size > 0 ? actions : new Set(['read']);
  const onlyAsks = isAsking && namesNoWrite(intent);

  function kindFactor({ actions: own, verb, subject }: IndexedEndpoint): number {
    // "Who placed it?" has the verb of a write, and asks for none.
    if (onlyAsks && !own.includes('read')) return FACTOR.writeForQuestion;
    if (verbs.has(verb)) return FACTOR.sameVerb;
    // To comment is to create a comment.
    if (own.includes('create') && verbs.has(subject.at(-1) ?? '')) return FACTOR.sameVerb;
    if (asked.has(verb) || own.some((action) => wanted.has(action))) return 1;
    return wanted.has('act') && !own.includes('read') ? 1 : FACTOR.otherKind;
  }

  return (endpoint) => {
    const { subject, subjectWorths } = endpoint;
    // Among near-duplicates, the one whose name has no unasked words wins.
    let unasked = 0;
    for (let at = 0; at < subject.length; at++)
      unasked += (subjectWorths[at] ?? 0) * (1 - (asked.get(subject[at] as string) ?? 0));
    let factor = kindFactor(endpoint) / (1 + UNASKED_COST * unasked);
    if (singulars.has(endpoint.lastWord) && !spellings.has(endpoint.lastWord)) factor *= FACTOR.oneForMany;
    return endpoint.tool ? factor * FACTOR.tool : factor;
  };
}
