import { unescape as decodeLeniently } from 'node:querystring';

/** A `file:` or HTTP URL for a message, without the query and the password that it may have. */
export function displayLocation(location: string): string {
  const url = new URL(location);
  return url.protocol === 'file:' ? decodeLeniently(url.pathname) : `${url.protocol}//${url.host}${url.pathname}`;
}
