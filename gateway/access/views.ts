import type { GraphQLSchema } from 'graphql';
import { LRUCache } from 'lru-cache';
import { ANONYMOUS, type Caller } from '../../core/call-context.js';
import { byFailedRules, type FieldRules, MOST_KINDS_OF_CALLER } from './field-rules.js';
import { filterSchema, filterSchemaInTurns } from './filter-schema.js';
import type { MutationPolicy } from './mutation-policy.js';

/** The schema as each caller may see and use it. Callers who fail the same rules share one. */
export interface Views {
  viewFor(caller: Caller): GraphQLSchema;
  /** A caller for each view that has been made lately, with nothing but what decides the view. */
  callers(): Caller[];
  /** Makes their views without holding up calls, as the first use of each would. */
  prepare(callers: Caller[]): Promise<void>;
}

interface Slot {
  isHidden(type: string, field: string): boolean;
  view?: GraphQLSchema;
}

export function createViews(
  schema: GraphQLSchema,
  { rules }: FieldRules,
  mutations: Pick<MutationPolicy, 'refusal'>,
): Views {
  const slotFor = byFailedRules(
    rules,
    (isDenied): Slot => ({
      isHidden(type, field) {
        const coordinate = `${type}.${field}`;
        if (type === 'Subscription' || (type === 'Mutation' && mutations.refusal(coordinate, false))) return true;
        return isDenied(coordinate);
      },
    }),
  );
  const seen = new LRUCache<Slot, Caller>({ max: MOST_KINDS_OF_CALLER });

  return {
    viewFor(caller) {
      const slot = slotFor(caller);
      slot.view ??= filterSchema(schema, slot.isHidden);
      if (!seen.has(slot)) seen.set(slot, { ...ANONYMOUS, id: caller.id, scopes: caller.scopes });
      return slot.view;
    },
    callers: () => [...seen.values()],
    async prepare(callers) {
      for (const caller of callers) {
        const slot = slotFor(caller);
        const view = slot.view ?? (await filterSchemaInTurns(schema, slot.isHidden));
        slot.view ??= view;
        seen.set(slot, caller);
      }
    },
  };
}
