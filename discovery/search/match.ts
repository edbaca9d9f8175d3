import type { GraphQLSchema } from 'graphql';
import { fieldOf } from '../schema-text/members.js';
import type { IndexedEndpoint, SearchableTool } from './endpoint.js';
import type { Hop } from './nested-fields.js';

/** A field of the view, with the way to it from a root. */
export interface FieldMatch {
  key: string;
  route: Hop[];
}

export type Match = { key: string; tool: SearchableTool } | FieldMatch;

/** What a caller may use. Nothing else is offered. */
export interface Permitted {
  view: GraphQLSchema;
  mayCall(tool: string): boolean;
}

/** An endpoint as the caller sees it, if they do. */
export function matchOf({ key, tool, field }: IndexedEndpoint, { view, mayCall }: Permitted): Match | undefined {
  if (tool) return mayCall(tool.name) ? { key, tool } : undefined;
  const hop = field && hopIn(view, { type: { name: key.slice(0, key.indexOf('.')) }, field });
  return hop && { key, route: [hop] };
}

/** The field of these names as the view has it, if it does. */
export function hopIn(view: GraphQLSchema, named: Record<keyof Hop, { name: string }>): Hop | undefined {
  const type = view.getType(named.type.name);
  const field = fieldOf(type, named.field.name);
  return type && field && { type, field };
}
