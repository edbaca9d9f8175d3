import type { ToolsConfig } from '../../config/tools-schema.js';
import { globMatcher } from '../../core/glob.js';
import type { MutationPolicy } from '../access/mutation-policy.js';

/** `fields` are all that a mutation selects, as `Type.field`. */
export type NeedsApproval = (fields: readonly string[], isDestructive: boolean) => boolean;

/** `tools.approve`, for a mutation that the policy allows. */
export function createApprovalPolicy(setting: ToolsConfig['approve'], mutations: MutationPolicy): NeedsApproval {
  if (typeof setting === 'boolean') return () => setting;
  if (setting === 'destructive') return (_, isDestructive) => isDestructive;
  const isListed = globMatcher(setting);
  return (fields) => fields.some((field) => namesOfWrite(field).some(isListed) && mutations.mayWrite(field, false));
}

/** What a glob may call a `Type.field` that writes. */
export function namesOfWrite(coordinate: string): string[] {
  return [coordinate, coordinate.slice(coordinate.indexOf('.') + 1)];
}
