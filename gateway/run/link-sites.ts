import {
  type FieldNode,
  type GraphQLSchema,
  getNamedType,
  isInterfaceType,
  isObjectType,
  Kind,
  type SelectionNode,
  type SelectionSetNode,
} from 'graphql';
import type { CallContext } from '../../connectors/call-context.js';
import { isJsonObject, type JsonObject, stringifyJson } from '../../connectors/json.js';
import type { ResultError } from '../../connectors/subgraph.js';
import type { Link } from '../graph.js';
import { fieldNode, nameNode, responseKey, selectionSetOf } from '../operation/ast.js';
import type { Linked, LinkFetcher } from './link-fetcher.js';

type Path = readonly (string | number)[];

/** One place where an operation selects a link. */
export interface Site {
  link: Link;
  /** The response keys that lead to the parents. */
  path: string[];
  key: string;
  /** A parent that has this key wants the link; its arguments are under the same key with a number after it. */
  marker: string;
  fetch: LinkFetcher;
  /** Links inside this link's selection. */
  inner: Site[];
}

export interface SiteOptions {
  schema: GraphQLSchema;
  links: Map<string, Link>;
  createFetcher(link: Link, field: FieldNode): LinkFetcher;
}

/** Replaces each link in a selection, which has no named fragments, by the fields that its arguments come from. */
export function extractSites(
  selectionSet: SelectionSetNode,
  rootType: string,
  options: SiteOptions,
): { selectionSet: SelectionSetNode; sites: Site[] } {
  const sites: Site[] = [];

  function typeOf(parent: string, field: string): string {
    const type = options.schema.getType(parent);
    return (
      (isObjectType(type) || isInterfaceType(type) ? getNamedType(type.getFields()[field]?.type)?.name : undefined) ??
      ''
    );
  }

  function rewrite({ selections }: SelectionSetNode, type: string, path: string[]): SelectionSetNode {
    return selectionSetOf(
      selections.flatMap((node): SelectionNode[] => {
        if (node.kind === Kind.FRAGMENT_SPREAD) return [node];
        if (node.kind === Kind.INLINE_FRAGMENT)
          return [{ ...node, selectionSet: rewrite(node.selectionSet, node.typeCondition?.name.value ?? type, path) }];
        const link = options.links.get(`${type}.${node.name.value}`);
        const fieldType = typeOf(type, node.name.value);
        if (!link)
          return [
            {
              ...node,
              selectionSet: node.selectionSet && rewrite(node.selectionSet, fieldType, [...path, responseKey(node)]),
            },
          ];

        const inner = node.selectionSet && extractSites(node.selectionSet, fieldType, options);
        const marker = `_link${sites.length}_`;
        const fetch = options.createFetcher(link, { ...node, selectionSet: inner?.selectionSet });
        sites.push({ link, path, key: responseKey(node), marker, fetch, inner: inner?.sites ?? [] });
        const keyFields = link.args.map(({ from }, index) => ({
          ...nestedField(from),
          alias: nameNode(marker + index),
        }));
        return [fieldNode('__typename', { alias: nameNode(marker), directives: node.directives }), ...keyFields];
      }),
    );
  }

  return { selectionSet: rewrite(selectionSet, rootType, []), sites };
}

function nestedField([name = '', ...rest]: string[]): FieldNode {
  return fieldNode(name, rest.length > 0 ? { selectionSet: selectionSetOf([nestedField(rest)]) } : {});
}

export interface Located {
  value: unknown;
  path: Path;
}

export interface LinkRun {
  variables: JsonObject;
  context: CallContext;
  errors: ResultError[];
}

/** Fetches the links at each site for all parents together, and writes them into the parents. */
export async function fillSites(sites: Site[], roots: Located[], run: LinkRun): Promise<void> {
  await Promise.all(sites.map((site) => fillSite(site, roots, run)));
}

async function fillSite(site: Site, roots: Located[], run: LinkRun): Promise<void> {
  const wanted = new Map<string, Linked & Located>();
  function want(key: unknown[], path: Path): Linked | undefined {
    if (key.some((value) => value === null || value === undefined)) return undefined;
    const id = stringifyJson(site.link.match ? [String(key[0]), ...key.slice(1)] : key);
    if (!wanted.has(id)) wanted.set(id, { key, path, value: null, errors: [] });
    return wanted.get(id);
  }

  const parents = roots
    .flatMap((root) => objectsAt(root, site.path))
    .filter(({ value }) => value[site.marker] !== undefined);
  const answers = parents.map(({ value: parent, path }) => {
    const key = site.link.args.map(({ from }, index) => dig(parent[site.marker + index], from.slice(1)));
    const [first, ...rest] = key;
    if (site.link.keys === 'one' || !Array.isArray(first)) return want(key, [...path, site.key]);
    return first.map((item, index) => want([item, ...rest], [...path, site.key, index]));
  });
  const distinct = [...wanted.values()];
  await site.fetch(distinct, run.variables, run.context);

  for (const [index, { value: parent }] of parents.entries()) {
    const answer = answers[index];
    // The gateway merges all fetches into one tree, where another's markers have the same names.
    parent[site.marker] = undefined;
    for (const position of site.link.args.keys()) parent[site.marker + position] = undefined;
    parent[site.key] = Array.isArray(answer) ? answer.map((linked) => linked?.value ?? null) : (answer?.value ?? null);
  }
  for (const { errors, path } of distinct) {
    for (const error of errors) run.errors.push({ ...error, path: [...path, ...(error.path ?? [])] });
  }
  if (site.inner.length > 0) await fillSites(site.inner, distinct, run);
}

function objectsAt({ value, path }: Located, keys: string[]): { value: JsonObject; path: Path }[] {
  if (Array.isArray(value))
    return value.flatMap((item, index) => objectsAt({ value: item, path: [...path, index] }, keys));
  if (!isJsonObject(value)) return [];
  const [key, ...rest] = keys;
  return key === undefined ? [{ value, path }] : objectsAt({ value: value[key], path: [...path, key] }, rest);
}

function dig(value: unknown, path: string[]): unknown {
  const [key, ...rest] = path;
  if (key === undefined) return value;
  if (Array.isArray(value)) return value.flatMap((item) => dig(item, path));
  return isJsonObject(value) ? dig(value[key], rest) : null;
}
