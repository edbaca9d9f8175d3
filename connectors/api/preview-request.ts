import { unescape as decodeLeniently } from 'node:querystring';
import type { LabelledValue } from '../../core/approval.js';
import { splitUrl } from '../http/exchange.js';
import type { PreviewedRequest } from '../source.js';
import type { ApiRequest } from './compile-request.js';

export function previewRequest({ method, url, headers = {}, body, bodyValue }: ApiRequest): PreviewedRequest {
  const [, path = '', search] = /^([^?]*)(?:\?(.*))?$/s.exec(splitUrl(url).path) ?? [];
  const { accept: _, 'content-type': contentType = '', ...others } = headers;
  // A spread object brings names of the caller's, so they stand among the values.
  const values: LabelledValue[] = (search?.split('&') ?? []).map((pair) => ['query', decodeLeniently(pair)]);
  for (const [name, value] of Object.entries(others)) values.push([`header ${name}`, value]);
  if (body !== undefined) values.push([`body (${contentType.replace(/;.*/s, '')})`, bodyValue]);
  return { method, path, values };
}
