import type { Config } from '../../config/schema.js';
import { isHttpUrl } from '../../config/values.js';
import { type Caller, LOCAL_PERSON } from '../../core/call-context.js';
import type { Keyring } from '../../core/keyring.js';
import { isDirectlyLocal } from '../request/check-origin.js';

/** Where browsers reach weft, with no slash at its end. `headers` are those of an HTTP request, if there is one. */
export function publicUrlOf({ server, auth }: Config, headers?: Caller['headers']): string | undefined {
  if (server.publicUrl) return server.publicUrl.replace(/\/+$/, '');
  const { audience = '' } = auth ?? {};
  const namesThisServer = isHttpUrl(audience) && /\/mcp\/?$/.test(audience);
  if (namesThisServer && !(headers && isDirectlyLocal(headers))) return audience.replace(/\/mcp\/?$/, '');
  if (!headers || !/^[\w.:[\]-]+$/.test(String(headers.host))) return undefined;
  return `${headers['x-forwarded-proto'] === 'https' ? 'https' : 'http'}://${headers.host}`;
}

/** Why no page can tell that its visitor is this caller, if none can. */
export function whyNoSignIn({ auth }: Config, { person }: Caller): string | undefined {
  if (!auth || person === LOCAL_PERSON || person?.startsWith('key:')) return undefined;
  if (!person?.startsWith('user:')) return "the caller's token names no person";
  return auth.login ? undefined : "weft's pages cannot sign people in (auth.login)";
}

/** The end of a link says whom it was made for, to nobody but weft. */
export function connectPath(account: string, person: string, keyring: Keyring): string {
  return `/connect/${account}/${keyring.sign('connect', account, person)}`;
}
