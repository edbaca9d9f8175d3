import type { Field } from '../schema-text/members.js';
import type { Action } from './verbs.js';

export interface SearchableTool {
  name: string;
  description: string;
  /** `OrderDetails(id: ID!)` */
  signature: string;
  /** The root fields that it runs, as `Query.order`. */
  fields: string[];
  deferred: boolean;
}

/** A root field or a tool: something that can be called. */
export interface IndexedEndpoint {
  /** `Query.getProduct`, or the tool's name. */
  key: string;
  source: number;
  field?: Field;
  tool?: SearchableTool;
  path?: string;
  /** The term of its verb. */
  verb: string;
  /** Empty for a mutation whose name does not tell. */
  actions: readonly Action[];
  /** The terms of its name or path, without the verb. */
  subject: readonly string[];
  /** How rare each of those is among its source's subjects. Filled in once all are known. */
  subjectWorths: number[];
  /** The last word of its subject as it is spelt, which tells `order` from `orders`. */
  lastWord: string;
}
