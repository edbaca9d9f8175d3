import type { Config } from '../../config/schema.js';
import type { Account } from '../../connectors/accounts/account.js';
import { createKeyring, type Keyring } from '../../core/keyring.js';
import { randomToken } from '../../core/random-token.js';
import type { Records } from '../../core/records.js';
import { type Approvals, createApprovals } from './approvals.js';
import { type ConnectProgress, createConnectProgress } from './connect-progress.js';

// Stands in for `secret`. What it seals is good only in this process.
const PROCESS_SECRET = randomToken(32);

/** All that involves a person besides the agent. */
export interface People {
  /** Whether any call can have a question for one. */
  mayAsk: boolean;
  accounts: ReadonlyMap<string, Account>;
  approvals: Approvals;
  progress: ConnectProgress;
  /** For links, cookies and forms. */
  keyring: Keyring;
}

export function createPeople({ secret, tools }: Config, records: Records, accounts: People['accounts']): People {
  const [first = PROCESS_SECRET, ...earlier] = secret;
  const keyring = createKeyring([first, ...earlier], 'people');
  return {
    mayAsk: tools.approve !== false || accounts.size > 0,
    accounts,
    approvals: createApprovals(records, keyring, tools.approveWithin),
    progress: createConnectProgress(records),
    keyring,
  };
}
