import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Config } from '../../config/schema.js';
import type { Records } from '../../core/records.js';
import type { People } from '../people/people.js';

/** Who is looking at a page. */
export interface Visitor {
  /** Absent only where callers are not checked either. */
  person?: string;
  /** Present when they have signed in. `session` ties their forms to that sign-in. */
  signedIn?: { name: string; session: string };
}

/** One request for a page. */
export interface PageRequest {
  request: IncomingMessage;
  response: ServerResponse;
  config: Config;
  people: People;
  records: Records;
  /** The public URL, with no slash at its end. */
  base: string;
  path: string;
  query: URLSearchParams;
  /** For a POST, which has been shown to come from one of these pages. */
  form?: URLSearchParams;
  /** Absent when somebody must sign in first. */
  visitor?: Visitor;
}

export type SignedInRequest = PageRequest & { visitor: Visitor };
