import { type DocumentNode, type GraphQLSchema, isNonNullType, Kind, TypeInfo, type VariableNode } from 'graphql';
import type { JsonObject } from '../../core/json.js';
import { operationOf } from './ast.js';
import { walkWithTypes } from './walk.js';

/** The variables whose values decide which fields of an operation run. */
export interface Switches {
  /** Those of `@skip` and `@include`. */
  conditions: string[];
  /** Where a variable that may be null stands for a value that may not, as a default allows. */
  requiredUses: Set<VariableNode>;
}

export function isCondition(directive: string): boolean {
  return directive === 'skip' || directive === 'include';
}

export function findSwitches(document: DocumentNode, schema: GraphQLSchema): Switches {
  const conditions = new Set<string>();
  const requiredUses = new Set<VariableNode>();
  const definitions = operationOf(document).variableDefinitions ?? [];
  if (definitions.length === 0) return { conditions: [], requiredUses };
  const nullable = new Set(
    definitions.filter(({ type }) => type.kind !== Kind.NON_NULL_TYPE).map(({ variable }) => variable.name.value),
  );
  const typeInfo = new TypeInfo(schema);
  walkWithTypes(document, typeInfo, {
    enter(node) {
      if (node.kind !== Kind.VARIABLE) return node.kind !== Kind.VARIABLE_DEFINITION;
      const name = node.name.value;
      const directive = typeInfo.getDirective();
      if (directive && isCondition(directive.name)) conditions.add(name);
      else if (nullable.has(name) && isNonNullType(typeInfo.getInputType())) requiredUses.add(node);
      return false;
    },
  });
  return { conditions: [...conditions], requiredUses };
}

/** Equal for any two sets of variables that run the same fields. */
export function variantOf({ conditions, requiredUses }: Switches, variables: JsonObject): string {
  let variant = '';
  for (const name of conditions) variant += variables[name] === true ? '1' : '0';
  for (const { name } of requiredUses) variant += variables[name.value] === null ? '1' : '0';
  return variant;
}
