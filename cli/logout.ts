import { print } from './run-command.js';
import { type AccountFlags, personOf, withAccounts } from './with-accounts.js';

export default function logout(source: string | undefined, flags: AccountFlags): Promise<number> {
  return withAccounts(source, flags, async (accounts) => {
    if (accounts.length === 0) print("No source uses people's own accounts.");
    for (const { name, disconnect } of accounts)
      print((await disconnect(personOf(flags))) ? `${name} is disconnected.` : `${name} was not connected.`);
  });
}
