import type { Config } from '../../config/schema.js';
import type { Caller } from '../../core/call-context.js';
import type { Asker } from '../../mcp/elicitation.js';
import type { People } from './people.js';

/** One try of a call, and the ways to its person. */
export interface Setting {
  config: Config;
  people: People;
  caller: Caller;
  tool: string;
  asker?: Asker;
  /** Starts pages on loopback, for a process that has no port otherwise. Gives their URL. */
  openLocalPages?(): Promise<string>;
}
