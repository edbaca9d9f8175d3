import type { SelectionNode } from 'graphql';
import { isJsonObject, type JsonObject } from '../../core/json.js';
import type { TrimItem } from '../../core/json-in-turns.js';
import { collectFields, subselections } from './collect-fields.js';
import { compileFaultFinder, mayBeQuoted } from './find-fault.js';
import type { AnswerSpec, Types } from './model.js';
import { nameOf } from './withheld-keys.js';

/**
 * Drops the properties that no selection reads from the items of the list under `keys`. Selecting then gives the same
 * value and errors. Undefined where more is read than the properties that are named.
 */
export function compileTrim(
  { type, errorShapes }: Pick<AnswerSpec, 'type' | 'errorShapes'>,
  selections: SelectionNode[],
  types: Types,
  keys: string[],
): TrimItem | undefined {
  const named = types.get(nameOf(type));
  if (!named || 'members' in named) return undefined;
  const nodes = [...collectFields(selections, () => true).values()].flat();
  const read = named.fields.filter(({ name }) => nodes.some((node) => node.name.value === name));
  const readKeys = read.flatMap(({ key }) => (key === undefined || key in Object.prototype ? [] : [key]));
  if (readKeys.length < read.length) return undefined;

  const [first, ...rest] = keys;
  if (first !== undefined) {
    // An error may be found around the list, and must quote it as it came.
    if (typeof type !== 'string' || mayBeQuoted(first, errorShapes)) return undefined;
    const [field, ...others] = read.filter(({ key }) => key === first);
    if (!field || others.length > 0) return undefined;
    const inner = subselections(nodes.filter(({ name }) => name.value === field.name));
    return compileTrim({ type: field.type }, inner, types, rest);
  }

  const findFault = compileFaultFinder({ type: named.name, errorShapes }, types);
  return (item) => {
    // An error in the place of an item is quoted.
    if (!isJsonObject(item) || findFault(item)) return item;
    const trimmed: JsonObject = {};
    for (const key of readKeys) if (item[key] !== undefined) trimmed[key] = item[key];
    return trimmed;
  };
}
