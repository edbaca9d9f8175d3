import {
  type DocumentNode,
  type FieldNode,
  type GraphQLField,
  type GraphQLSchema,
  type GraphQLType,
  getNamedType,
  getNullableType,
  isInterfaceType,
  isLeafType,
  isListType,
  isObjectType,
  Kind,
  type SelectionSetNode,
} from 'graphql';
import { fragmentsOf, operationOf, responseKey } from '../../gateway/operation/ast.js';

type Field = GraphQLField<unknown, unknown>;

// Names are compared without case or underscores.
const ARGUMENTS = {
  cursor:
    /^(after|cursor|(start|next|page|after)cursor|(next|page|nextpage|continuation|pagination)token|continue|continuation|marker|next)$/,
  lastId: /^(startingafter|afterid|sinceid)$/,
  offset: /^(offset|skip|start|startat|startindex)$/,
  page: /^(page|pagenumber|pageno|pagenum|pageindex)$/,
};
const NEXT = /^(endcursor|next(page)?(cursor|token|marker|url|link)?|continuationtoken|continue)$/;
const CURSOR = /^(cursor|after)$/;
const HAS_MORE = /^(hasnextpage|hasmore|hasnext|more)$/;
const ENVELOPES = /^(pageinfo|meta|metadata|responsemetadata|pagination|paging|links|cursors)$/;
const ITEMS = /^(nodes|edges|items|data|results|records|values|entries|content)$/;

/** How the pages of one field follow each other. */
export interface Paging {
  /** `link` when only a `Link` header can tell. */
  style: keyof typeof ARGUMENTS | 'link';
  node: FieldNode;
  field: Field;
  /** Response keys from the root to the field, and from there to its lists. None when the field is itself the list. */
  path: string[];
  lists: string[];
  argument?: Field['args'][number];
  /** Field names from the field to what says where the next page is, and whether there is one. */
  next?: string[];
  hasMore?: string[];
}

const plain = (name: string): string => name.toLowerCase().replace(/[^a-z]/g, '');

function fieldsOf(type: GraphQLType): Field[] {
  const named = getNamedType(type);
  return isObjectType(named) || isInterfaceType(named) ? Object.values(named.getFields()) : [];
}

/** Finds the field to page through: the one with the response key `marked`, or else the first that can be. */
export function findPaging(document: DocumentNode, schema: GraphQLSchema, marked?: string): Paging | undefined {
  const fragments = fragmentsOf(document);

  function selected(
    selectionSet: SelectionSetNode | undefined,
    type: GraphQLType,
  ): { node: FieldNode; field: Field }[] {
    return (selectionSet?.selections ?? []).flatMap((node) => {
      if (node.kind === Kind.FIELD)
        return fieldsOf(type)
          .filter(({ name }) => name === node.name.value)
          .map((field) => ({ node, field }));
      const fragment = node.kind === Kind.FRAGMENT_SPREAD ? fragments.get(node.name.value) : node;
      return selected(fragment?.selectionSet, schema.getType(fragment?.typeCondition?.name.value ?? '') ?? type);
    });
  }

  function candidates(selectionSet: SelectionSetNode | undefined, type: GraphQLType, above: string[]): Paging[] {
    return selected(selectionSet, type).flatMap(({ node, field }) => {
      const path = [...above, responseKey(node)];
      if (isListType(getNullableType(field.type))) return [describe({ node, field, path, lists: [] })];
      const lists = selected(node.selectionSet, field.type).filter((inner) =>
        isListType(getNullableType(inner.field.type)),
      );
      const usual = lists.filter((inner) => ITEMS.test(plain(inner.field.name)));
      const keys = [...new Set((usual.length > 0 ? usual : lists.slice(0, 1)).map((inner) => responseKey(inner.node)))];
      return [
        ...(keys.length > 0 ? [describe({ node, field, path, lists: keys })] : []),
        ...candidates(node.selectionSet, field.type, path),
      ];
    });
  }

  const query = schema.getQueryType();
  const all = query
    ? candidates(operationOf(document).selectionSet, query, []).filter(({ path }) => !marked || path.at(-1) === marked)
    : [];
  return all.find(({ style }) => style !== 'link') ?? all.find(({ path }) => path.length === 1);
}

function describe(found: Pick<Paging, 'node' | 'field' | 'path' | 'lists'>): Paging {
  const { field, lists } = found;
  const envelope = lists.length > 0 ? fieldsOf(field.type) : [];
  const leaves = [
    ...envelope
      .filter(({ name }) => ENVELOPES.test(plain(name)))
      .flatMap((outer) => fieldsOf(outer.type).map((leaf) => ({ leaf, path: [outer.name, leaf.name] }))),
    ...envelope.map((leaf) => ({ leaf, path: [leaf.name] })),
  ].filter(({ leaf }) => isLeafType(getNullableType(leaf.type)));
  const pathOf = (pattern: RegExp): string[] | undefined =>
    leaves.find(({ leaf }) => pattern.test(plain(leaf.name)))?.path;
  // A bare "cursor" may only echo the request's, so a name that says "next" comes first.
  const signs = { next: pathOf(NEXT) ?? pathOf(CURSOR), hasMore: pathOf(HAS_MORE) };

  for (const [style, pattern] of Object.entries(ARGUMENTS) as [Paging['style'], RegExp][]) {
    const argument = field.args.find(({ name }) => pattern.test(plain(name)));
    const isCounted = style === 'offset' || style === 'page';
    if (
      !argument ||
      (style === 'cursor' && !signs.next) ||
      (isCounted && /^(start|startat)$/.test(plain(argument.name)) && !/Int/.test(String(argument.type)))
    )
      continue;
    return { ...found, ...signs, style, argument };
  }
  return { ...found, ...signs, style: 'link' };
}
