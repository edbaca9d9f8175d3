// Reads a request as a backend would, by the OpenAPI specification. It shares no code with the connector.
import type { IncomingHttpHeaders } from 'node:http';
import { Busboy } from '@fastify/busboy';

export interface Received {
  method: string;
  url: string;
  headers: IncomingHttpHeaders;
  body: Buffer;
}

export interface Written {
  name: string;
  style: string;
  explode: boolean;
  /** What the schema says to expect. An exploded object is found by the names of its properties. */
  kind: 'scalar' | 'array' | { keys: string[] };
}

export type Decoded = string | Decoded[] | { [key: string]: Decoded } | undefined;
type Decode = (text: string) => string;

const DELIMITERS: Record<string, string> = { spaceDelimited: ' ', pipeDelimited: '|', tabDelimited: '\t' };

export const decodeForm: Decode = (text) => decodeURIComponent(text.replaceAll('+', ' '));

function splitPair(pair: string): [string, string] {
  const [name = '', ...value] = pair.split('=');
  return [name, value.join('=')];
}

/** Names and values, still encoded. */
export function pairsOf(text: string, separator: string | RegExp): [string, string][] {
  return text.split(separator).filter(Boolean).map(splitPair);
}

function fromItems(text: string, { style, kind }: Written, decode: Decode, separator = ','): Decoded {
  if (kind === 'scalar' || style === 'json') return decode(text);
  const delimiter = DELIMITERS[style];
  const items = delimiter ? decode(text).split(delimiter) : text.split(separator).map(decode);
  if (kind === 'array') return items;
  return Object.fromEntries(items.flatMap((item, index) => (index % 2 === 0 ? [[item, items[index + 1]]] : [])));
}

/** A path segment's or a header's value. */
export function decodeText(text: string, written: Written, decode: Decode): Decoded {
  const { style, explode, kind } = written;
  if (style === 'matrix') return decodePairs(pairsOf(text, ';'), written, decode);
  if (style === 'label' && !text.startsWith('.')) return undefined;
  const rest = style === 'label' ? text.slice(1) : text;
  const separator = style === 'label' && explode ? '.' : ',';
  if (!explode || typeof kind === 'string') return fromItems(rest, written, decode, separator);
  return Object.fromEntries(pairsOf(rest, separator).map((pair) => pair.map(decode)));
}

/** A value in a query string, a cookie header or a form. */
export function decodePairs(raw: [string, string][], written: Written, decode: Decode): Decoded {
  const { name, style, explode, kind } = written;
  const pairs = raw.map(([key, value]) => [decode(key), value] as const);
  const valuesOf = (wanted: string): string[] => pairs.filter(([key]) => key === wanted).map(([, value]) => value);
  const one = (values: string[]): Decoded => (values.length > 1 ? values.map(decode) : values[0] && decode(values[0]));
  if (style === 'deepObject' && kind !== 'scalar') {
    const root: Record<string, Decoded> = {};
    for (const [key, value] of pairs.filter(([key]) => key.startsWith(`${name}[`))) {
      const steps = key.slice(name.length + 1, -1).split('][');
      const last = steps.pop() as string;
      const parent = steps.reduce(
        (node, step) => Object.assign(node, { [step]: node[step] ?? {} })[step] as typeof root,
        root,
      );
      parent[last] = decode(value);
    }
    return root;
  }
  const values = valuesOf(name);
  if (style === 'json' || kind === 'scalar') return one(values);
  if (!explode) return values.length === 1 ? fromItems(values[0] as string, written, decode) : undefined;
  if (kind === 'array') return values.map(decode);
  return Object.fromEntries(kind.keys.map((key) => [key, one(valuesOf(key))]));
}

/** The parts of a multipart body, with a file's content as base64. */
export function decodeMultipart({ headers, body }: Received): Promise<[string, string][]> {
  return new Promise((resolve, reject) => {
    const parts: [string, string][] = [];
    const busboy = new Busboy({
      headers: { 'content-type': String(headers['content-type']).replace(/^multipart\/\w+;/, 'multipart/form-data;') },
      isPartAFile: (_name, _type, filename) => filename !== undefined,
    });
    busboy.on('field', (name, value) => parts.push([name, value]));
    busboy.on('file', (name, stream) => {
      const part: [string, string] = [name, ''];
      const chunks: Buffer[] = [];
      parts.push(part);
      stream.on('data', (chunk) => chunks.push(chunk));
      stream.on('end', () => part.splice(1, 1, Buffer.concat(chunks).toString('base64')));
    });
    busboy
      .on('finish', () => resolve(parts))
      .on('error', reject)
      .end(body);
  });
}
