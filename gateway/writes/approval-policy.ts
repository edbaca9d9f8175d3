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
  return (fields) =>
    fields.some((field) => namesOfWrite(field, mutations).some(isListed) && mutations.mayWrite(field, false));
}

/** What a glob may call a `Type.field` that writes. Its source's own name counts, so that no renaming lets it through. */
export function namesOfWrite(coordinate: string, { ownNameOf }: MutationPolicy): string[] {
  const [type, name = ''] = coordinate.split('.');
  const own = ownNameOf(coordinate);
  return [coordinate, name, `${type}.${own}`, own];
}
