import { type GraphQLSchema, getNamedType, isAbstractType } from 'graphql';
import type { Field } from '../schema-text/members.js';

/**
 * Whether a field says nothing of the API: Relay's `query: Query` and `node(id:)`, or the filler of an empty root.
 * A root field's name may start with its source's prefix.
 */
export function isPlumbing(schema: GraphQLSchema, { name, type, args }: Field): boolean {
  const result = getNamedType(type);
  if (name.endsWith('query')) return result.name === schema.getQueryType()?.name;
  if (name.endsWith('nodeId')) return result.name === 'ID';
  if (!/nodes?$/.test(name)) return name === 'clientMutationId' || /(^|_)_empty$/.test(name);
  const isRelays = /^nodes?$/.test(name) || result.name.endsWith('Node');
  return isRelays && isAbstractType(result) && args.some((arg) => /ids?$/i.test(arg.name));
}
