import {
  type GraphQLCompositeType,
  type GraphQLNamedType,
  type GraphQLOutputType,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  getArgumentValues,
  getNamedType,
  isEnumType,
  isInterfaceType,
  isLeafType,
  isListType,
  isNonNullType,
  isObjectType,
} from 'graphql';
import { addToGroup } from '../../core/add-to-group.js';
import { isJsonObject, type JsonObject } from '../../core/json.js';
import { builtObjectBytes } from '../../core/json-weight.js';
import { fieldNode } from '../operation/ast.js';
import { includesType } from './canonicalize.js';
import { ITEM_BYTES, type ResultSize } from './result-size.js';
import { dependsOnType, type SelectedField, type Selection } from './selection.js';

/** A null for which an error has been reported. Where null is not allowed, it spreads to the parent. */
export const FAILED = Symbol('failed');

// An object with no prototype is a hash table from the start.
const BARE_OBJECT_BYTES = 200;

/** The state of one result's walk. */
export interface Completing {
  /** Where the walk is, in the caller's keys. */
  path: (string | number)[];
  size: ResultSize;
  /** Under weft's names. */
  variables: JsonObject;
  /** For a large result: the ends of lists that are left for a later turn. Each gives false if its list has failed. */
  later?: (() => boolean)[];
  view(): GraphQLSchema;
  fail(message: string, code?: string): typeof FAILED;
  /** For a value that is missing where one is required. */
  failNull(coordinate: string): typeof FAILED;
}

export interface CompletionOptions {
  schema: GraphQLSchema;
  /** Types, and enum values as `Enum.VALUE`. */
  inaccessible: ReadonlySet<string>;
  /** The enums that have such a value. */
  restrictedEnums: ReadonlySet<string>;
  /** One source gave the whole answer, so a null that it sent is its word, even where its schema allows none. */
  keepsNulls: boolean;
}

/** Gives the caller's form of a value that is not null, or `FAILED`. */
type Complete = (value: unknown, state: Completing) => unknown;

/** One key of an object in the result. */
export interface ResultMember {
  key: string;
  /** Its value in the parent, completed. `FAILED` only when that leaves the parent with no value either. */
  complete(parent: JsonObject, state: Completing): unknown;
}

/** The members that `selections` give an object of this type, in the caller's order. */
export function compileMembers(
  type: GraphQLCompositeType,
  selections: Selection[],
  options: CompletionOptions,
): ResultMember[] {
  const groups = new Map<string, SelectedField[]>();
  function collect(selection: Selection): void {
    if (selection.kind === 'field') addToGroup(groups, selection.callerKey, selection);
    else if (includesType(options.schema, selection.on, type)) selection.selections.forEach(collect);
  }
  selections.forEach(collect);
  return [...groups.values()].map((group) => compileMember(type, group, options));
}

function compileMember(parent: GraphQLCompositeType, group: SelectedField[], options: CompletionOptions): ResultMember {
  const field = group[0] as SelectedField;
  const { callerKey: key, definition, fault } = field;
  const coordinate = `${parent.name}.${definition.name}`;
  const { type } = definition;
  if (fault) {
    const fail = (_: JsonObject, state: Completing): unknown => {
      state.fail(fault, 'BAD_USER_INPUT');
      return isNonNullType(type) ? FAILED : null;
    };
    return { key, complete: fail };
  }
  const read = compileRead(parent, field);
  const complete = compileNullable(
    type,
    { selections: group.flatMap(({ selections }) => selections), coordinate },
    options,
  );
  return { key, complete: (object, state) => complete(read(object, state), state) };
}

function compileRead(
  parent: GraphQLCompositeType,
  field: SelectedField,
): (object: JsonObject, state: Completing) => unknown {
  const { definition, ownKey } = field;
  if (definition.name === '__typename') return isObjectType(parent) ? () => parent.name : (object) => object.__typename;
  if (field.isLocal) {
    const node = fieldNode(definition.name, { arguments: field.arguments });
    return (object, state) => {
      const info = { schema: state.view() } as GraphQLResolveInfo;
      return definition.resolve?.(object, getArgumentValues(definition, node, state.variables), undefined, info);
    };
  }
  if (ownKey in Object.prototype) return (object) => (Object.hasOwn(object, ownKey) ? object[ownKey] : undefined);
  return (object) => object[ownKey];
}

/** The field that a value belongs to. */
interface Owner {
  selections: Selection[];
  coordinate: string;
}

function compileNullable(declared: GraphQLOutputType, owner: Owner, options: CompletionOptions): Complete {
  const isRequired = isNonNullType(declared);
  const complete = compileValue(isNonNullType(declared) ? declared.ofType : declared, owner, options);
  return (value, state) => {
    if (value === null || value === undefined) {
      state.size.add('null'.length);
      const isAllowed = !isRequired || (value === null && options.keepsNulls);
      return isAllowed ? null : state.failNull(owner.coordinate);
    }
    const completed = complete(value, state);
    return completed === FAILED && !isRequired ? null : completed;
  };
}

function compileValue(type: GraphQLOutputType, owner: Owner, options: CompletionOptions): Complete {
  const named = getNamedType(type);
  if (isLeafType(named) && !options.restrictedEnums.has(named.name)) return completeLeaf;
  if (isListType(type)) return compileList(compileNullable(type.ofType, owner, options), owner);
  if (isEnumType(named)) return compileRestrictedEnum(named, owner, options);
  if (isObjectType(named)) return compileObject(named, owner, options);
  return compileAbstract(named as GraphQLCompositeType, owner, options);
}

/** A leaf is never coerced: it is what the backend sent. */
function completeLeaf(value: unknown, { size }: Completing): unknown {
  size.addValue(value);
  return value;
}

function compileRestrictedEnum(
  type: GraphQLNamedType,
  { coordinate }: Owner,
  { inaccessible }: CompletionOptions,
): Complete {
  return (value, state) => {
    const isShown = typeof value === 'string' && !inaccessible.has(`${type.name}.${value}`);
    return isShown ? completeLeaf(value, state) : state.fail(`${coordinate} has a value that is not in this graph.`);
  };
}

function compileList(completeItem: Complete, { coordinate }: Owner): Complete {
  return (value, state) => {
    if (!Array.isArray(value))
      return state.fail(`${coordinate} is declared as a list, but its source sent something else.`);
    const { path, size } = state;
    size.add(value.length + 2, ITEM_BYTES * value.length);
    if (state.later) {
      const started: unknown[] = [];
      return fillList(started, { values: value, completeItem }, state) ? started : FAILED;
    }
    let hasFailed = false;
    const items = value.map((item, index) => {
      path.push(index);
      const completed = completeItem(item, state);
      path.pop();
      hasFailed ||= completed === FAILED;
      return completed;
    });
    return hasFailed ? FAILED : items;
  };
}

/** Completes items until the turn is over, and leaves the rest for later. False when one of them fails the list. */
function fillList(items: unknown[], list: { values: unknown[]; completeItem: Complete }, state: Completing): boolean {
  const { path } = state;
  let isWhole = true;
  while (items.length < list.values.length && !state.size.isTurnOver) {
    path.push(items.length);
    const completed = list.completeItem(list.values[items.length], state);
    path.pop();
    items.push(completed);
    isWhole &&= completed !== FAILED;
  }
  if (items.length < list.values.length) {
    const place = [...path];
    state.later?.push(() => {
      state.path = place;
      return fillList(items, list, state);
    });
  }
  return isWhole;
}

function compileObject(type: GraphQLCompositeType, owner: Owner, options: CompletionOptions): Complete {
  // Compiled when first needed: an operation can describe far more paths than an answer has.
  let build: ((object: JsonObject, state: Completing) => unknown) | undefined;
  return (value, state) => {
    if (!isJsonObject(value))
      return state.fail(`${owner.coordinate} is declared as an object, but its source sent something else.`);
    build ??= compileBuild(compileMembers(type, owner.selections, options));
    return build(value, state);
  };
}

function compileBuild(members: ResultMember[]): (object: JsonObject, state: Completing) => unknown {
  const characters = members.reduce((sum, { key }) => sum + key.length + '"":,'.length, '{}'.length);
  const isBare = members.some(({ key }) => key === '__proto__');
  const bytes = builtObjectBytes(members.length) + (isBare ? BARE_OBJECT_BYTES : 0);
  return (object, state) => {
    const { path } = state;
    state.size.add(characters, bytes);
    const result: JsonObject = isBare ? Object.create(null) : {};
    for (const { key, complete } of members) {
      path.push(key);
      const value = complete(object, state);
      path.pop();
      if (value === FAILED) return FAILED;
      result[key] = value;
    }
    return result;
  };
}

function compileAbstract(type: GraphQLCompositeType, owner: Owner, options: CompletionOptions): Complete {
  const { schema, inaccessible } = options;
  const byType = new Map<string, Complete>();
  // A member that the backend has added since its schema was read still has the fields of the interface.
  const completeUnknown = compileObject(type, owner, options);
  const needsType = owner.selections.some(dependsOnType);
  return (value, state) => {
    const name = isJsonObject(value) ? value.__typename : undefined;
    if (typeof name !== 'string') return completeUnknown(value, state);
    const known = byType.get(name);
    if (known) return known(value, state);
    if (inaccessible.has(name))
      return state.fail(`${owner.coordinate} has an object of a type that is not in this graph.`);
    const actual = schema.getType(name);
    // An `@interfaceObject` goes by its interface's name until the subgraph that knows its type has answered.
    if (isInterfaceType(actual) && needsType) return state.failNull(`${owner.coordinate}.__typename`);
    if (!isObjectType(actual)) return completeUnknown(value, state);
    const complete = compileObject(actual, owner, options);
    byType.set(name, complete);
    return complete(value, state);
  };
}
