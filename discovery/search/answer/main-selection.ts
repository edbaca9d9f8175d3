import { type GraphQLNamedType, type GraphQLSchema, getNamedType, isAbstractType, isLeafType } from 'graphql';
import { returnsList } from '../../../gateway/operation/lists/paging-style.js';
import { type Field, type Interest, isDeprecated, isRequired } from '../../schema-text/members.js';
import { isPlumbing } from '../plumbing.js';
import { fieldsOf, isPayload } from '../returned-shapes.js';

/** Fields that must be selected, each with those that must be below it. */
export type AskedFields = Map<Field, AskedFields>;

export interface SelectionOptions {
  /** About how many fields. */
  size: number;
  interest: Interest;
  asked?: AskedFields;
}

/** Where a selection stands. Envelopes add nothing to `depth`. */
interface Position {
  room: number;
  depth: number;
  above: GraphQLNamedType[];
  asked: AskedFields | undefined;
}

const NAME = /^_?(s?id|uu?id|name|title)$/i;
const IDENTITY = /^(key|login|username|slug|number|identifier|uri|message|code|status|state|price|total)$/i;
const FOREIGN_KEY = /[a-z](Id|_id)$/;
const PAGING = /^(page_?info|edges|_?links|cursor)$|[a-z]Edge$/i;
const WORTH = { asked: 20, payload: 10, name: 4, wrapped: 3, identity: 2, leaf: 1, object: 0.5, minor: 0.4, never: -1 };
const INTEREST_WORTH = 2.5;
const DEEPEST = 5;
/** Enough to say which thing an object is. */
const SMALL_ROOM = 3;

/** A valid selection of a type's fields: what was asked about, what identifies it, then the first ones. */
export function mainSelection(view: GraphQLSchema, type: GraphQLNamedType, options: SelectionOptions): string {
  const { size, interest } = options;

  function select(current: GraphQLNamedType, position: Position): string | undefined {
    const { room, depth, above, asked } = position;
    if (isLeafType(current)) return '';
    if (!asked && (above.length >= DEEPEST || above.includes(current))) return undefined;
    if (fieldsOf(current).length === 0 && isAbstractType(current)) {
      // One fragment only: two could select the same name with different types.
      const variants = view.getPossibleTypes(current);
      const variant = variants.find(({ name }) => interest(name) > 0) ?? variants[0];
      const inner = variant && select(variant, position);
      return inner && ` { __typename ... on ${variant.name}${inner} }`;
    }
    const fields = selectableFields(view, current);
    const payload = fields.find((field) => isPayload(field, fields));
    const isThin = isWrapping(fields);

    function worthOf(field: Field): number {
      if (asked?.has(field)) return WORTH.asked;
      // Of an envelope on the way to something else, the content is not wanted.
      if (field === payload) return depth > 0 && asked?.size ? WORTH.never : WORTH.payload;
      if (PAGING.test(field.name)) return WORTH.never;
      const bonus = FOREIGN_KEY.test(field.name) ? 0 : INTEREST_WORTH * interest(field.name) ** 2;
      if (isLeafType(getNamedType(field.type))) return leafWorth(field) + bonus;
      if (isThin && !payload) return (/errors$/i.test(field.name) ? WORTH.identity : WORTH.wrapped) + bonus;
      // A list further in, or a field with arguments, may be large: it is not fetched unasked.
      const isNear = depth === 0 || (depth === 1 && !returnsList(field));
      return isNear && room > SMALL_ROOM && field.args.length === 0 ? WORTH.object + bonus : WORTH.never;
    }

    const picked = new Map<Field, string>();
    const ranked = fields.map((field) => ({ field, worth: worthOf(field) })).sort((a, b) => b.worth - a.worth);
    let left = room;
    for (const { field, worth } of ranked) {
      const below = asked?.get(field);
      if (!below && (left <= 0 || (worth < 0 && picked.size > 0))) break;
      const isContent = field === payload || (worth >= WORTH.wrapped && isThin && picked.size === 0);
      const isAskedItself = below?.size === 0;
      const inner = select(getNamedType(field.type), {
        room: isContent || isAskedItself ? room : Math.min(room, SMALL_ROOM),
        depth: field === payload ? depth : depth + 1,
        above: [...above, current],
        asked: below,
      });
      if (inner === undefined) continue;
      picked.set(field, `${field.name}${inner && pageSize(field)}${inner}`);
      if (inner && isContent) left = Math.floor(room / SMALL_ROOM);
      else if (!below) left -= inner ? SMALL_ROOM : 1;
    }
    return picked.size > 0 ? ` { ${fields.flatMap((field) => picked.get(field) ?? []).join(' ')} }` : undefined;
  }
  return select(type, { room: size, depth: 0, above: [], asked: options.asked }) ?? ' { __typename }';
}

/** The fields that can be selected with no argument, and are worth it. */
export function selectableFields(view: GraphQLSchema, type: GraphQLNamedType): Field[] {
  const usable = fieldsOf(type).filter(
    (field) => !isDeprecated(field) && !field.args.some(isRequired) && !isPlumbing(view, field),
  );
  const hasNodes = usable.some(({ name }) => name === 'nodes');
  return hasNodes ? usable.filter(({ name }) => name !== 'edges') : usable;
}

/** Whether an object says little of its own, as `{ id cast crew }` and `{ success order }` do. */
function isWrapping(fields: readonly Field[]): boolean {
  const leaves = fields.filter((field) => isLeafType(getNamedType(field.type)));
  const hasId = leaves.some(({ name }) => name === 'id');
  return leaves.length <= (hasId ? 1 : 5) && !leaves.some(({ name }) => /^(name|title)$/.test(name));
}

function leafWorth({ name, type }: Field): number {
  if (NAME.test(name)) return WORTH.name;
  if (IDENTITY.test(name)) return WORTH.identity;
  return getNamedType(type).name === 'Boolean' || FOREIGN_KEY.test(name) ? WORTH.minor : WORTH.leaf;
}

/** Many servers refuse a connection without `first`, though their schema calls it optional. */
function pageSize({ args }: Field): string {
  return args.some(({ name, type }) => name === 'first' && String(type) === 'Int') ? '(first: 10)' : '';
}
