import { unescape as decodeLeniently } from 'node:querystring';
import { isJsonObject, type JsonObject } from '../../core/json.js';
import { messageOf } from '../../core/problem.js';
import { displayLocation } from './display-location.js';
import { entriesOf } from './loose-values.js';
import { parseDocument } from './parse-document.js';

/** The texts that have been read, by `file:` or HTTP URL, or why one could not be. */
export type Files = Record<string, { text: string } | { fault: string }>;

export interface Documents {
  /** The root document's key in `files`. */
  location: string;
  files: Files;
  remoteRefs: boolean;
}

/** Follows `$ref`s as they are met, so that one in an example or an unused corner is never read. */
export interface References {
  root: unknown;
  /** What `ref`, written in `owner`, points to. A dangling one gives undefined, and a warning. */
  lookUp(ref: string, owner: object): unknown;
  /** The object at the end of a chain of `$ref`s, with the chain's other keys laid over it. */
  follow(node: unknown): JsonObject | undefined;
  /** The names of component schemas. Those of other files are added as they are found. */
  names: Map<unknown, string>;
  /** Files that were pointed to, and that nobody has tried to read. */
  missing: Set<string>;
}

const NAMED_POINTER = /^(?:\/components\/schemas|\/schemas|.*\/definitions|.*\/\$defs|)\/([^/]+)$/;
/** The dollar may be written as an escape. */
const OWN_ADDRESS = /(\$|24)(id|anchor)\b/;

export function createReferences(
  { location, files, remoteRefs }: Documents,
  warn: (message: string) => void,
): References {
  const documents = new Map<string, unknown>();
  const homes = new WeakMap<object, { file: string; resource?: object }>();
  const identified = new Map<string, object>();
  const names = new Map<unknown, string>();
  const missing = new Set<string>();

  function open(file: string, text: string): unknown {
    const document = parseDocument(text, displayLocation(file));
    documents.set(file, document);
    // A reference with no known home is the root's, and most roots give no schema an address of its own.
    if (file === location && !OWN_ADDRESS.test(text)) return document;
    const seen = new Set<object>();
    const pending: [unknown, object | undefined][] = [[document, undefined]];
    for (const [node, outer] of pending) {
      if (typeof node !== 'object' || node === null || seen.has(node)) continue;
      seen.add(node);
      const { $id, $anchor } = node as JsonObject;
      const resource = typeof $id === 'string' ? node : outer;
      if (typeof $id === 'string') identified.set($id, node);
      if (typeof $anchor === 'string') identified.set(`${file}#${$anchor}`, node);
      if ('$ref' in node || 'mapping' in node) homes.set(node, { file, resource });
      for (const child of Object.values(node)) if (typeof child === 'object') pending.push([child, resource]);
    }
    return document;
  }

  function documentAt(file: string, from: string): unknown {
    if (file !== from) checkAllowed(new URL(file), new URL(from), remoteRefs);
    if (documents.has(file)) return documents.get(file);
    const entry = files[file];
    if (!entry) missing.add(file);
    if (!entry || 'fault' in entry) throw new Error(entry?.fault);
    return open(file, entry.text);
  }

  function find(ref: string, owner: object): unknown {
    const { file: from, resource } = homes.get(owner) ?? { file: location };
    const [, address = '', fragment = ''] = /^([^#]*)#?(.*)$/s.exec(ref) ?? [];
    const pointer = decodeLeniently(fragment);
    const file = address === '' ? from : new URL(address, from).href;
    const document = identified.get(address) ?? documentAt(file, from);
    const target =
      identified.get(`${file}#${pointer}`) ??
      atPointer(document, pointer) ??
      atPointer(address ? null : resource, pointer);
    if (target === undefined) throw new Error('there is nothing at that place.');
    const name = pointer === '' ? /([^/]+?)(\.\w+)?$/.exec(address)?.[1] : NAMED_POINTER.exec(pointer)?.[1];
    if (name && !names.has(target)) names.set(target, name);
    return target;
  }

  function lookUp(ref: string, owner: object): unknown {
    try {
      return find(ref, owner);
    } catch (error) {
      const file = displayLocation(homes.get(owner)?.file ?? location);
      warn(`${file}: $ref "${ref}" is not followed, so what it describes is untyped or left out: ${messageOf(error)}`);
      return undefined;
    }
  }

  function follow(start: unknown): JsonObject | undefined {
    let overrides: JsonObject | undefined;
    let node = start;
    for (let hops = 0; isJsonObject(node) && hops < 32; hops++) {
      if (typeof node.$ref !== 'string') return overrides ? { ...node, ...overrides } : node;
      const { $ref, ...siblings } = node;
      overrides = { ...siblings, ...overrides };
      node = lookUp($ref, node);
    }
    return undefined;
  }

  const root = open(location, (files[location] as { text: string }).text);
  for (const schemas of [atPointer(root, '/components/schemas'), atPointer(root, '/definitions')]) {
    for (const [name, schema] of entriesOf(schemas)) if (!names.has(schema)) names.set(schema, name);
  }
  return { root, lookUp, follow, names, missing };
}

function checkAllowed(target: URL, from: URL, remoteRefs: boolean): void {
  if (target.protocol === 'file:') {
    if (from.protocol !== 'file:') throw new Error('a fetched document may not read local files.');
    if (!/\.(json|ya?ml)$/i.test(target.pathname)) throw new Error('only .json, .yaml and .yml files are read.');
  } else if (!/^https?:$/.test(target.protocol)) {
    throw new Error('only files and HTTP URLs are read.');
  } else if (!remoteRefs && target.origin !== from.origin) {
    throw new Error('it is on another origin. Set remoteRefs: true on the source to fetch it.');
  }
}

function atPointer(document: unknown, pointer: string): unknown {
  let node = document;
  for (const step of pointer === '' ? [] : pointer.replace(/^\//, '').split('/')) {
    const key = step.replaceAll('~1', '/').replaceAll('~0', '~');
    node = typeof node === 'object' && node && Object.hasOwn(node, key) ? (node as JsonObject)[key] : undefined;
  }
  return node ?? undefined;
}
