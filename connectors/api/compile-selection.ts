import type { SelectionNode } from 'graphql';
import { isJsonObject, type JsonObject } from '../../core/json.js';
import { builtObjectBytes, MEMBER_BYTES, OBJECT_BYTES, weightOf } from '../../core/json-weight.js';
import type { Meter } from '../../core/memory.js';
import { MOST_ERRORS } from '../../core/result.js';
import { withoutKeys } from '../withhold.js';
import { collectFields, subselections } from './collect-fields.js';
import { compileFaultFinder, type Fault } from './find-fault.js';
import type { ApiField, ObjectType, TypeRef, Types, UnionType } from './model.js';
import { compileMemberPicker } from './pick-member.js';
import { createKeyFinder, unionsWith } from './withheld-keys.js';

/** A place where the answer has another shape than its type. The path grows as the stack unwinds. */
export interface Mismatch {
  /** In words, or as the keys of an object that has none of its type's. */
  fault: string | Fault;
  path: (string | number)[];
}

/** The state of one answer's walk. */
export interface Selecting {
  mismatches: Mismatch[];
  /** The mismatches past the bound on errors. */
  omitted: number;
  meter: Meter;
  /** The fields that the caller may not see. */
  withheld?: ReadonlySet<string>;
  /** Where it is given, long lists are filled by these steps, in their order. */
  later?: (() => void)[];
}

/** Cuts a backend's value to a selection. */
export type Select = (value: unknown, state: Selecting) => unknown;

export function compileSelection(type: TypeRef, selections: SelectionNode[], types: Types): Select {
  if (typeof type !== 'string') return selectList(compileSelection(type[0], selections, types));
  const named = types.get(type);
  if (!named) return selectLeaf;
  // Compiled when first needed: an operation can describe far more paths than an answer has.
  let select: SelectObject | undefined;
  return (value, state) => {
    if (!isJsonObject(value)) return mismatch(value, 'an object', state);
    select ??= 'members' in named ? selectMember(named, selections, types) : selectKnown(named, selections, types);
    return select(value, state);
  };
}

type SelectObject = (value: JsonObject, state: Selecting) => unknown;

/** A leaf passes through as it is, and outlives the rest of the parsed answer. */
function selectLeaf(value: unknown, { meter }: Selecting): unknown {
  meter.add(weightOf(value));
  return value;
}

const ITEMS_PER_STEP = 2000;

function selectList(selectItem: Select): Select {
  return (value, state) => {
    if (!Array.isArray(value)) return mismatch(value, 'a list', state);
    if (selectItem === selectLeaf) return selectLeaf(value, state);
    state.meter.add(OBJECT_BYTES + MEMBER_BYTES * value.length);
    if (state.later && value.length > ITEMS_PER_STEP) return selectLater(value, selectItem, state);
    return value.map((item, index) => selectAt(index, selectItem, item, state));
  };
}

function selectLater(values: unknown[], selectItem: Select, state: Selecting): unknown[] {
  const items: unknown[] = [];
  for (let start = 0; start < values.length; start += ITEMS_PER_STEP) {
    state.later?.push(() => {
      for (const item of values.slice(start, start + ITEMS_PER_STEP)) items.push(selectAt(0, selectItem, item, state));
    });
  }
  return items;
}

export function selectAt(step: string | number, select: Select, value: unknown, state: Selecting): unknown {
  if (value === null || value === undefined) return null;
  const { mismatches } = state;
  const before = mismatches.length;
  const selected = select(value, state);
  for (let index = before; index < mismatches.length; index++) mismatches[index]?.path.unshift(step);
  return selected;
}

/** Takes what the caller may not see out of untyped JSON, which may hold the types that `held` gives. */
export function withoutWithheld(select: Select, held: () => string[], types: Types): Select {
  const findKeys = createKeyFinder(types, held);
  return (value, state) => {
    const keys = findKeys(state.withheld);
    return select(keys.size > 0 ? withoutKeys(value, keys) : value, state);
  };
}

/** Selecting from an object that shares no key with its type would give only nulls. */
function selectKnown(type: ObjectType, selections: SelectionNode[], types: Types): SelectObject {
  const select = selectFields(type, selections, types);
  const declared = new Set(type.fields.map(({ key }) => key));
  if (declared.has(undefined)) return select;
  const findFault = compileFaultFinder({ type: type.name }, types);
  return (value, state) => {
    for (const key in value) if (declared.has(key)) return select(value, state);
    const fault = findFault(value);
    // That one optional property is absent is no sign of another shape.
    const isSparse = fault?.kind === 'other object' && declared.size === 1;
    return !fault || isSparse ? select(value, state) : report(fault, state);
  };
}

function selectFields(type: ObjectType, selections: SelectionNode[], types: Types): SelectObject {
  const fields = [...fieldsOf(type.name, selections, types)].map(([alias, nodes]) => {
    const field = type.fields.find(({ name }) => name === nodes[0].name.value);
    if (!field) return { alias, read: () => type.name, select: selectLeaf };
    return { alias, read: compileRead(field, type), select: selectField(field, type, subselections(nodes), types) };
  });
  const bytes = builtObjectBytes(fields.length);
  return (value, state) => {
    state.meter.add(bytes);
    const result: JsonObject = {};
    for (const { alias, read, select } of fields) result[alias] = selectAt(alias, select, read(value), state);
    return result;
  };
}

function selectField(field: ApiField, owner: ObjectType, selections: SelectionNode[], types: Types): Select {
  const { key, holds = [] } = field;
  const select = compileSelection(field.type, selections, types);
  if (key === undefined) return withoutWithheld(select, () => [owner.name, ...unionsWith(owner.name, types)], types);
  return holds.length > 0 ? withoutWithheld(select, () => holds, types) : select;
}

function fieldsOf(typeName: string, selections: SelectionNode[], types: Types): ReturnType<typeof collectFields> {
  return collectFields(selections, (condition) => {
    const union = types.get(condition);
    if (!union || !('members' in union)) return condition === typeName;
    return union.other === typeName || union.members.some(({ name }) => name === typeName);
  });
}

function compileRead({ key }: ApiField, type: ObjectType): (value: JsonObject) => unknown {
  if (key !== undefined) {
    return key in Object.prototype ? (value) => (Object.hasOwn(value, key) ? value[key] : null) : (value) => value[key];
  }
  const declared = new Set(type.fields.map((field) => field.key));
  return (value) => {
    const undeclared = Object.entries(value).filter(([name]) => !declared.has(name));
    return undeclared.length > 0 ? Object.fromEntries(undeclared) : null;
  };
}

function selectMember(union: UnionType, selections: SelectionNode[], types: Types): SelectObject {
  const pick = compileMemberPicker(union, types);
  const selects = new Map<string, SelectObject>();
  // A member that its tag has picked is of that type, even if the tag is all that it has.
  function selectorFor(member: string): SelectObject {
    const select = selects.get(member) ?? selectFields(types.get(member) as ObjectType, selections, types);
    selects.set(member, select);
    return select;
  }
  const asked = [...fieldsOf(union.other, selections, types).values()];
  const showsOther = asked.some(([node]) => node.name.value !== '__typename');
  const message = `sent a ${union.name} of a kind that its document does not describe. To read it, select "... on ${union.other} { json }".`;
  return (value, state) => {
    const member = pick(value);
    if (member !== union.other || showsOther) return selectorFor(member)(value, state);
    return report(message, state);
  };
}

function mismatch(value: unknown, expected: string, state: Selecting): null {
  return report(`sent ${kindOf(value)} where ${expected} is declared.`, state);
}

function kindOf(value: unknown): string {
  if (Array.isArray(value)) return 'a list';
  if (isJsonObject(value)) return 'an object';
  return typeof value === 'object' ? 'a number' : `a ${typeof value}`;
}

function report(fault: Mismatch['fault'], state: Selecting): null {
  if (state.mismatches.length < MOST_ERRORS) state.mismatches.push({ fault, path: [] });
  else state.omitted++;
  return null;
}
