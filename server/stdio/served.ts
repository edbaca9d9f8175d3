import type { Config } from '../../config/schema.js';
import type { Listing, Session } from '../../mcp/create-server.js';

/** What stands behind a connection on stdio. */
export interface Served {
  config(): Config;
  session(): Session<Listing>;
  /** Is told when the lists may have changed. */
  onChange(listener: () => void): void;
  /** Lets the calls in flight finish, within `server.drain`. */
  drain(): Promise<void>;
}
