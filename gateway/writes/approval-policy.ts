import { type GraphQLSchema, isInterfaceType, isObjectType } from 'graphql';
import type { ToolsConfig } from '../../config/tools-schema.js';
import { globMatcher } from '../../core/glob.js';
import type { MutationPolicy } from '../access/mutation-policy.js';

/** `fields` are all that a mutation selects, as `Type.field`. */
export type NeedsApproval = (fields: readonly string[], isDestructive: boolean) => boolean;

/** `tools.approve`, for a mutation that the policy allows. */
export function createApprovalPolicy(
  setting: ToolsConfig['approve'],
  mutations: MutationPolicy,
  schema: GraphQLSchema,
): NeedsApproval {
  if (typeof setting === 'boolean') return () => setting;
  if (setting === 'destructive') return (_, isDestructive) => isDestructive;
  const isListed = globMatcher(setting);
  const isHeldBack = (field: string): boolean =>
    namesOfWrite(field, mutations).some(isListed) && mutations.mayWrite(field, false);
  return (fields) => fields.flatMap((field) => withRelatives(field, schema)).some(isHeldBack);
}

/** A field runs the same code whether it is selected on an object or on one of its interfaces. */
function withRelatives(coordinate: string, schema: GraphQLSchema): string[] {
  const [name = '', field = ''] = coordinate.split('.');
  const type = schema.getType(name);
  const objects = isInterfaceType(type) ? schema.getPossibleTypes(type) : [type].filter(isObjectType);
  const relatives = objects
    .flatMap((object) => [object, ...object.getInterfaces()])
    .filter((each) => field in each.getFields());
  return [coordinate, ...relatives.map((each) => `${each.name}.${field}`)];
}

/** What a glob may call a `Type.field` that writes. Its source's own name counts, so that no renaming lets it through. */
export function namesOfWrite(coordinate: string, { ownNameOf }: MutationPolicy): string[] {
  const [type, name = ''] = coordinate.split('.');
  const own = ownNameOf(coordinate);
  return [coordinate, name, `${type}.${own}`, own];
}
