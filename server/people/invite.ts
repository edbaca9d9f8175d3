import { LOCAL_PERSON } from '../../core/call-context.js';
import { connectPath, publicUrlOf, whyNoSignIn } from './links.js';
import type { Setting } from './setting.js';

export interface Invitation {
  /** For the model. */
  sentence: string;
  /** Absent when there is no page for this caller. */
  link?: { url: string; path: string };
}

/** How this caller can connect an account. */
export function invite(
  account: string,
  { config, caller, people }: Pick<Setting, 'config' | 'caller' | 'people'>,
): Invitation {
  const { person, address, headers } = caller;
  if (person === LOCAL_PERSON && address === undefined)
    return { sentence: `Ask the user to run "weft login ${account}" in a terminal.` };
  const base = publicUrlOf(config, address ? headers : undefined);
  const obstacle = whyNoSignIn(config, caller);
  if (!person || !base || obstacle) {
    const reason =
      obstacle ??
      (person ? 'weft does not know its own URL (server.publicUrl)' : 'weft cannot tell its callers apart (auth)');
    return { sentence: `None can be connected, since ${reason}.` };
  }
  const path = connectPath(account, person, people.keyring);
  const sentence = `Ask the user to connect it at ${base}${path} in their browser, and never for a key or a password in the chat.`;
  return { sentence, link: { url: base + path, path } };
}
