import { Kind, type ValueNode } from 'graphql';
import { factsOf } from '../../core/facts.js';
import { isJsonObject, type JsonObject, valueAt } from '../../core/json.js';
import { literalValue } from '../operation/exact-literals.js';
import type { SelectedList } from '../operation/lists/find-lists.js';
import type { Input } from '../operation/lists/paging-style.js';
import type { Additions, SignName } from './page-documents.js';

/** One page, with the fields that were added for paging taken out of it. */
export interface Page extends Partial<Record<SignName, unknown>> {
  /** One list for each field that holds the items. */
  lists: unknown[][];
  items: unknown[];
  /** The identifying values of each item, if any were asked for. */
  identities: unknown[][];
}

/** Undefined when the field has no value. A page that leaves its list out is an empty one. */
export function readPage(value: unknown, { list, signs, identity }: Additions, prefix: string): Page | undefined {
  function take(holder: unknown, suffix: string, inside: string[] = []): unknown {
    if (!isJsonObject(holder)) return undefined;
    const taken = holder[prefix + suffix];
    delete holder[prefix + suffix];
    return valueAt(taken, inside);
  }

  const values: Partial<Page> = {};
  for (const [name, sign] of Object.entries(signs)) {
    const inside = sign.slice(1).map((step) => step.name);
    values[name as SignName] = take(value, name, inside);
  }
  const held = list.holders.length > 0 ? list.holders.map(({ key }) => valueAt(value, [key])) : [value];
  if (!isJsonObject(value) && !Array.isArray(value)) return undefined;
  const lists = held.map((each): unknown[] => (Array.isArray(each) ? each : []));
  const [items = []] = lists;
  const identityOf = (item: unknown): unknown[] => identity.map((_, index) => take(item, `id${index}`));
  const identities = identity.length > 0 ? items.map(identityOf) : [];
  return { ...values, lists, items, identities };
}

function writtenValue({ nodes }: SelectedList, argument: Input | undefined, variables: JsonObject): unknown {
  const written = nodes[0]?.arguments?.find(({ name }) => name.value === argument?.name)?.value;
  return written && evaluate(written, variables);
}

function evaluate(node: ValueNode, variables: JsonObject): unknown {
  if (node.kind === Kind.VARIABLE) return variables[node.name.value];
  if (node.kind === Kind.LIST) return node.values.map((item) => evaluate(item, variables) ?? null);
  if (node.kind !== Kind.OBJECT) return literalValue(node);
  const members = node.fields.map(({ name, value }) => [name.value, evaluate(value, variables)]);
  return Object.fromEntries(members.filter(([, value]) => value !== undefined));
}

/** What the operation passes to a list's position or size. */
export function givenValue(list: SelectedList, input: Input | undefined, variables: JsonObject): unknown {
  const { holder } = list.style;
  const value = holder
    ? valueAt(writtenValue(list, holder, variables), [input?.name ?? ''])
    : writtenValue(list, input, variables);
  return value ?? undefined;
}

/** The value of the paging variable, which stands for the whole input object where the position lies in one. */
export function variableFor(list: SelectedList, position: unknown, variables: JsonObject): unknown {
  const { holder, position: style } = list.style;
  if (!holder || !style) return position;
  const given = writtenValue(list, holder, variables);
  return position === undefined ? given : { ...(given as JsonObject), [style.argument.name]: position };
}

export function defaultValueOf(argument: Input | undefined): unknown {
  return argument?.defaultValue ?? factsOf(argument).backendDefault;
}

/** Whether the backend itself says that a page follows, or that none does. Undefined when it says neither. */
export function saysMore({ hasMore, next }: Page, { signs, list }: Additions): boolean | undefined {
  if (typeof hasMore === 'boolean') return hasMore;
  if (!signs.next) return undefined;
  if (!next) return false;
  // On a field that takes no position, a "next" may mean anything.
  if (!list.style.position) return isAddress(next) ? true : undefined;
  // An `endCursor` is there on the last page too.
  return signs.next.some(({ name }) => /next|continu/i.test(name)) ? true : undefined;
}

export function isAddress(value: unknown): value is string {
  return typeof value === 'string' && /^(https?:\/\/|\/|\?)/.test(value) && value.includes('?');
}
