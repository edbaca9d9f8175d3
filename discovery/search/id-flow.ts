import { getNamedType, isLeafType } from 'graphql';
import { addToGroup } from '../../core/add-to-group.js';
import type { Field } from '../schema-text/members.js';
import type { IndexedEndpoint } from './endpoint.js';
import { isFreeText } from './inputs-of.js';
import { paced } from './paced.js';
import type { ReturnedShape } from './returned-shapes.js';
import type { Lexicon } from './terms.js';
import { thingsNeeded } from './things-needed.js';

/** Which endpoints need the id of a thing, and which find it. A thing is named by a term, such as `order`. */
export interface IdFlow {
  /** By endpoint: the things whose ids it needs. */
  needs: ReadonlySet<string>[];
  /** By endpoint: the things whose ids it returns, each with its strength as a supplier. */
  gives: ReadonlyMap<string, number>[];
  suppliers: Map<string, Supplier[]>;
  /** The searches of each source. The one for the thing that most endpoints need has a centrality of 1. */
  searches: { endpoint: number; centrality: number }[];
}

export interface Supplier {
  endpoint: number;
  /** 1 when the thing is what the endpoint returns, and less when it only stands inside the result. */
  strength: number;
  /** It takes free text, so it can turn a name into an id. */
  takesText: boolean;
}

/** What one source's endpoints say about its things. */
interface Things {
  /** How many endpoints need each. */
  demand: Map<string, number>;
  /** Each field name, with the things that have such a field when they are fetched by id. */
  traits: Map<string, Set<string>>;
}

const ID_FIELD = /^_?(s?id|[ug]?uid|gid|key|slug|name|code|number|metadata)$|(_id|I[dD])$/;
const INNER = 0.6;
/** An object with no more leaves than this, such as `{ id cast crew }`, only wraps those inside it. */
const WRAPPING_LEAVES = 3;

/** `shapes[n]` is what `endpoints[n]` returns. */
export async function traceIds(
  lexicon: Lexicon,
  endpoints: IndexedEndpoint[],
  shapes: ReturnedShape[][],
): Promise<IdFlow> {
  const flow: IdFlow = {
    needs: new Array(endpoints.length).fill(new Set()),
    gives: new Array(endpoints.length).fill(new Map()),
    suppliers: new Map(),
    searches: [],
  };
  const bySource = new Map<number, { endpoint: IndexedEndpoint; field: Field; index: number }[]>();
  for (const [index, endpoint] of endpoints.entries()) {
    if (endpoint.field) addToGroup(bySource, endpoint.source, { endpoint, field: endpoint.field, index });
  }
  for (const members of bySource.values()) {
    const things: Things = { demand: new Map(), traits: new Map() };
    await paced(members, ({ endpoint, field, index }) => {
      const needs = thingsNeeded(lexicon, endpoint, field);
      flow.needs[index] = needs;
      for (const thing of needs) things.demand.set(thing, (things.demand.get(thing) ?? 0) + 1);
      const thing = endpoint.subject.at(-1) ?? '';
      if (endpoint.actions[0] !== 'read' || !needs.has(thing)) return;
      for (const { name } of shapes[index]?.[0]?.fields ?? []) {
        const holders = things.traits.get(name) ?? new Set();
        holders.add(thing);
        things.traits.set(name, holders);
      }
    });

    const mostDemand = Math.max(1, ...things.demand.values());
    await paced(members, ({ endpoint, field, index }) => {
      if (endpoint.actions[0] !== 'read') return;
      const takesText = field.args.some(isFreeText);
      const gives = thingsGiven(lexicon, endpoint, shapes[index] ?? [], things);
      for (const [thing, strength] of gives) {
        addToGroup(flow.suppliers, thing, { endpoint: index, strength, takesText });
      }
      flow.gives[index] = gives;
      if (takesText && endpoint.verb === 'search' && flow.needs[index]?.size === 0) {
        const found = [...gives.keys()].filter((thing) => gives.get(thing) === 1);
        const demand = Math.max(0, ...found.map((thing) => things.demand.get(thing) ?? 0));
        flow.searches.push({ endpoint: index, centrality: Math.sqrt(demand / mostDemand) });
      }
    });
  }
  return flow;
}

function thingsGiven(
  { termsOfName }: Lexicon,
  endpoint: IndexedEndpoint,
  shapes: ReturnedShape[],
  { demand, traits }: Things,
): Map<string, number> {
  const given = new Map<string, number>();
  const leavesIn = (fields: Field[]): number => fields.filter(({ type }) => isLeafType(getNamedType(type))).length;
  const onlyWraps = shapes.every(({ depth, fields }) => depth > 0 || leavesIn(fields) <= WRAPPING_LEAVES);
  for (const { fields, holder, depth } of shapes) {
    if (!fields.some(({ name }) => ID_FIELD.test(name))) continue;
    const strength = depth === 0 || onlyWraps ? 1 : INNER;
    const named = (depth === 0 ? endpoint.subject : termsOfName(holder.name)).at(-1);
    const thing = demand.has(named ?? '') ? named : (resembled(fields, traits) ?? named);
    if (thing && strength > (given.get(thing) ?? 0)) given.set(thing, strength);
  }
  return given;
}

/** Many documents describe the same thing anew in each response, so an object is also known by its fields. */
function resembled(fields: Field[], traits: Things['traits']): string | undefined {
  const votes = new Map<string, number>();
  for (const { name } of fields) {
    const things = traits.get(name) ?? new Set();
    if (things.size <= 4) for (const thing of things) votes.set(thing, (votes.get(thing) ?? 0) + 1 / things.size);
  }
  const [thing, count = 0] = [...votes].sort((a, b) => b[1] - a[1])[0] ?? [];
  return count >= Math.max(1.5, fields.length / 6) ? thing : undefined;
}
