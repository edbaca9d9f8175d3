import { stem } from 'porter2';

export type Action = 'read' | 'create' | 'update' | 'delete';

// Everyday verbs, which mean the same in any API. Nothing here belongs to a domain.
const VERBS: Record<Action, string> = {
  read: 'get list show fetch read retrieve view display find search look lookup see tell give browse',
  create: 'create add new make insert post put append save register submit',
  update: 'update edit change modify set rename patch replace alter adjust make put turn switch mark move close',
  delete: 'delete remove erase destroy drop clear discard purge rid cancel revoke',
};

const ACTIONS = new Map<string, Action[]>();
for (const [action, verbs] of Object.entries(VERBS) as [Action, string][]) {
  for (const verb of verbs.split(' ')) ACTIONS.set(stem(verb), [...(ACTIONS.get(stem(verb)) ?? []), action]);
}

const SYNONYMS = [
  'delete remove erase destroy drop clear discard rid',
  'create add new make',
  'update edit change modify rename set',
  'search find lookup',
  'copy duplicate clone',
  'start begin resume',
  'stop end halt',
  'enable activate',
  'disable deactivate',
  'restore recover undelete unarchive',
  'check verify validate',
].map((group) => group.split(' ').map(stem));

const METHODS: Record<string, Action> = { POST: 'create', PUT: 'update', PATCH: 'update', DELETE: 'delete' };

export function actionsOf(term: string): readonly Action[] {
  return ACTIONS.get(term) ?? [];
}

export function synonymsOf(term: string): string[] {
  return SYNONYMS.find((group) => group.includes(term))?.filter((other) => other !== term) ?? [];
}

/** What a mutation does, by the verbs in its name and its HTTP method. Empty when neither tells. */
export function actionsOfMutation(terms: readonly string[], method = ''): Action[] {
  const named = terms.filter((term) => !METHODS[term.toUpperCase()] || term === 'delet').flatMap(actionsOf);
  const byMethod = METHODS[method.toUpperCase()];
  return [...new Set(byMethod ? [...named, byMethod] : named)];
}
