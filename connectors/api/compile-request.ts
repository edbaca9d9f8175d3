import type { JsonObject } from '../../core/json.js';
import type { JsonBounds } from '../../core/json-weight.js';
import type { UpstreamRequest } from '../http/upstream.js';
import { compilePath, parseTemplate, type Template, type ValueOf, writeSlot } from './compile-path.js';
import { encodeBody } from './encode-body.js';
import { BODY_ARGUMENT, type Endpoint, type RequestParameter, type Types } from './model.js';
import { splitTemplate } from './path-template.js';
import { blame, percentEncode, percentEncodeLightly, serializePairs, serializeText, Unsendable } from './serialize.js';
import { toWire, type Wiring } from './to-wire.js';

const ODATA_OPTION = /^(\$|%24|filter=)/;

export interface ApiRequest extends UpstreamRequest {
  /** The body before it was encoded. */
  bodyValue?: unknown;
}

/** Takes the arguments in an object without a prototype. Throws when one of them cannot be sent. */
export type BuildRequest = (args: JsonObject, bounds: JsonBounds) => ApiRequest;

export interface RequestSetting {
  base: URL;
  types: Types;
  /** All the operations of the source. */
  operations: readonly Endpoint[];
}

export function compileRequest(operation: Endpoint, { base, types, operations }: RequestSetting): BuildRequest {
  const { method, parameters, body } = operation;
  const prefix = base.origin + base.pathname.replace(/\/+$/, '');
  const writePath = compilePath(operation, operations);
  const fixedQuery = [...base.search.slice(1).split('&').filter(Boolean), ...splitTemplate(operation.path).query];
  const queryTemplates = fixedQuery.map((pair) =>
    parseTemplate(pair, parameters, { mayBeOData: ODATA_OPTION.test(pair) }),
  );
  const fixedNames = new Set(fixedQuery.map((pair) => pair.split('=', 1)[0]));
  const others = parameters.filter((parameter) => parameter.in !== 'path');

  return (args, bounds) => {
    // What a patch leaves out must stay as it is, and a default would overwrite it.
    const wiring: Wiring = { types, bounds, sendsDefaults: method !== 'PATCH' };
    const valueFor: ValueOf = (parameter) =>
      blame(parameter.name, () => toWire(args[parameter.name], parameter, wiring));
    const isGiven = ({ name }: RequestParameter): boolean => args[name] !== undefined && args[name] !== null;
    const url = prefix + writePath(valueFor);
    const search = queryTemplates
      .filter((pair) => pair.every((piece) => typeof piece === 'string' || isGiven(piece.parameter)))
      .map((pair) => fillPair(pair, valueFor));
    const headers: Record<string, string> = { accept: operation.answer.accept };
    const cookies: string[] = [];
    for (const parameter of others) {
      if (!isGiven(parameter)) continue;
      const { key } = parameter;
      const value = valueFor(parameter);
      blame(parameter.name, () => {
        if (parameter.in === 'header') {
          headers[key.toLowerCase()] = serializeText(key, value, parameter, checkHeaderText);
        } else if (parameter.in === 'cookie') {
          for (const [name, text] of serializePairs(key, value, parameter, encodeCookieText)) {
            cookies.push(`${name.replaceAll('=', '%3D')}=${text}`);
          }
        } else {
          const encode = parameter.allowReserved ? percentEncodeLightly : percentEncode;
          for (const [name, text] of serializePairs(key, value, parameter, encode)) {
            if (fixedNames.has(name)) throw new Unsendable(`cannot set "${name}", which the URL already has`);
            search.push(`${name.replaceAll('=', '%3D')}=${text}`);
          }
        }
      });
    }
    if (cookies.length > 0) headers.cookie = cookies.join('; ');

    const request: ApiRequest = {
      method,
      url: search.length > 0 ? `${url}?${search.join('&')}` : url,
      headers,
      safe: operation.root === 'Query',
    };
    const input = args[BODY_ARGUMENT];
    if (body && input !== undefined && (input !== null || body.nullable)) {
      request.bodyValue = blame(BODY_ARGUMENT, () => toWire(input, body, wiring));
      const { mediaType, content } = blame(BODY_ARGUMENT, () => encodeBody(body, request.bodyValue));
      headers['content-type'] = mediaType;
      request.body = content;
    }
    return request;
  };
}

function fillPair(template: Template, valueFor: ValueOf): string {
  const pieces = template.map((piece) =>
    typeof piece === 'string' ? piece : blame(piece.parameter.name, () => writeSlot(piece, valueFor(piece.parameter))),
  );
  return pieces.join('');
}

function checkHeaderText(text: string): string {
  if (/[^\t\x20-\x7e\xa0-\xff]/.test(text)) {
    throw new Unsendable('holds a line break or another character that a header cannot carry');
  }
  return text;
}

/** Many backends read cookies without decoding them, so only what RFC 6265 forbids, and `%`, is encoded. */
function encodeCookieText(text: string): string {
  return text.replace(/[^\x21-\x7e]+|[",;\\%]/g, percentEncode);
}
