import { LOCAL_PERSON } from '../core/call-context.js';
import type { ConfigFlags } from './open-runtime.js';
import { print } from './run-command.js';
import { withAccounts } from './with-accounts.js';

export default function logout(source: string | undefined, flags: ConfigFlags): Promise<number> {
  return withAccounts(source, flags, async (accounts) => {
    if (accounts.length === 0) print("No source uses people's own accounts.");
    for (const { name, disconnect } of accounts)
      print((await disconnect(LOCAL_PERSON)) ? `${name} is disconnected.` : `${name} was not connected.`);
  });
}
