import {
  type ASTNode,
  type DirectiveNode,
  type FieldNode,
  type FragmentDefinitionNode,
  type GraphQLCompositeType,
  type GraphQLField,
  type GraphQLObjectType,
  type GraphQLSchema,
  getNamedType,
  type InlineFragmentNode,
  isInterfaceType,
  isIntrospectionType,
  isObjectType,
  isUnionType,
  Kind,
  type OperationDefinitionNode,
  SchemaMetaFieldDef,
  type SelectionNode,
  TypeMetaFieldDef,
  TypeNameMetaFieldDef,
  type VariableNode,
  visit,
} from 'graphql';
import type { JsonObject } from '../../core/json.js';
import { fragmentsOf, operationOf, responseKey, variableNode } from '../operation/ast.js';
import type { Operation } from '../operation/compile-operation.js';
import { isCondition } from '../operation/switches.js';
import { ResponseKeys } from './response-keys.js';
import type { SelectedField, Selection } from './selection.js';

const META_FIELDS = new Map(
  [TypeNameMetaFieldDef, SchemaMetaFieldDef, TypeMetaFieldDef].map((field) => [field.name, field]),
);

/**
 * An operation with nothing left of how the caller spelled it: fragments are spread, `@skip` and `@include` are
 * decided, and response keys and variables have weft's own names. Only this reaches the planner, a link or a source.
 */
export interface CanonicalOperation {
  /** The operation's kind, name, directives and variables. */
  head: Omit<OperationDefinitionNode, 'selectionSet'>;
  root: GraphQLObjectType;
  selections: Selection[];
  keys: ResponseKeys;
  /** The caller's name for each variable, by weft's. */
  variableNames: Map<string, string>;
  fieldCount: number;
}

export interface CanonicalOptions {
  schema: GraphQLSchema;
  /** The names of the fields that the planner may select for itself. */
  plannerFields: ReadonlySet<string>;
  /** It goes straight to one source, so weft adds no variable, and the backend's logs may as well have the written names. */
  isDirect: boolean;
}

interface SelectionPlace {
  parent: GraphQLCompositeType;
  keys: ResponseKeys;
  /** The fragments that this selection set has spread already. */
  spread: Set<string>;
}

/** Holds for all `variables` with the same values in the operation's switches. */
export function canonicalize(
  { document, switches }: Pick<Operation, 'document' | 'switches'>,
  variables: JsonObject,
  { schema, plannerFields, isDirect }: CanonicalOptions,
): CanonicalOperation {
  const operation = operationOf(document);
  const fragments = fragmentsOf(document);
  const ownNames = new Map<string, string>();
  // A fragment's fields are met once for each spread, and their arguments can be large.
  const renamed = new Map<ASTNode, { node: ASTNode; nullVariable?: string }>();
  let fieldCount = 0;

  function rename<Node extends ASTNode>(original: Node): { node: Node; nullVariable?: string } {
    const known = renamed.get(original);
    if (known) return known as { node: Node };
    let nullVariable: string | undefined;
    const node = mapVariables(original, (variable) => {
      const name = variable.name.value;
      if (variables[name] === null && switches.requiredUses.has(variable)) nullVariable = name;
      if (!ownNames.has(name)) ownNames.set(name, isDirect ? name : `v${ownNames.size}`);
      return variableNode(ownNames.get(name) as string);
    });
    renamed.set(original, { node, nullVariable });
    return { node, nullVariable };
  }

  function passedOn(directives: readonly DirectiveNode[] = []): DirectiveNode[] {
    return directives.filter(({ name }) => !isCondition(name.value)).map((directive) => rename(directive).node);
  }

  function takesArguments(parent: GraphQLCompositeType, { name, args }: GraphQLField<unknown, unknown>): boolean {
    if (args.length > 0) return true;
    return (
      isInterfaceType(parent) && schema.getPossibleTypes(parent).some((type) => type.getFields()[name]?.args.length)
    );
  }

  function selectField(node: FieldNode, { parent, keys }: SelectionPlace): SelectedField {
    fieldCount++;
    const name = node.name.value;
    const siblings = isUnionType(parent) ? {} : parent.getFields();
    const definition = (META_FIELDS.get(name) ?? siblings[name]) as GraphQLField<unknown, unknown>;
    // Under its own name, the field could be taken for one that a `@requires` needs with other arguments,
    // or for a key, whose value a source's directive may change.
    const directives = passedOn(node.directives);
    const needsAlias = plannerFields.has(name) && (takesArguments(parent, definition) || directives.length > 0);
    const isFree = (key: string): boolean => (key === name ? !needsAlias : !(key in siblings));
    const { callerKey, ownKey, inner } = keys.assign(responseKey(node), name, isFree);
    const args = (node.arguments ?? []).map((argument) => ({ name: argument.name.value, ...rename(argument) }));
    const nulled = args.find(({ nullVariable }) => nullVariable !== undefined);
    const type = getNamedType(definition.type) as GraphQLCompositeType;
    return {
      kind: 'field',
      callerKey,
      ownKey,
      parent,
      definition,
      arguments: args.map((argument) => argument.node),
      directives,
      selections: select(node.selectionSet?.selections ?? [], { parent: type, keys: inner, spread: new Set() }),
      isLocal: META_FIELDS.has(name) || isIntrospectionType(parent),
      fault:
        nulled &&
        `The argument "${nulled.name}" of ${parent.name}.${name} needs a value where $${nulled.nullVariable} is null.`,
    };
  }

  function selectFragment(fragment: InlineFragmentNode | FragmentDefinitionNode, place: SelectionPlace): Selection[] {
    const { parent } = place;
    const on = fragment.typeCondition
      ? (schema.getType(fragment.typeCondition.name.value) as GraphQLCompositeType)
      : parent;
    const directives = fragment.kind === Kind.INLINE_FRAGMENT ? passedOn(fragment.directives) : [];
    const { selections } = fragment.selectionSet;
    if (isObjectType(parent) && !includesType(schema, on, parent)) return [];
    // An interface stays, since its fields may have other types than the object's.
    const alwaysApplies = on === parent || (isObjectType(parent) && !isInterfaceType(on));
    if (alwaysApplies && directives.length === 0) return select(selections, place);
    return [
      { kind: 'case', on, directives, selections: select(selections, { ...place, parent: on, spread: new Set() }) },
    ];
  }

  function select(nodes: readonly SelectionNode[], place: SelectionPlace): Selection[] {
    return nodes.flatMap((node): Selection[] => {
      if (!isIncluded(node, variables)) return [];
      if (node.kind === Kind.FIELD) return [selectField(node, place)];
      if (node.kind === Kind.INLINE_FRAGMENT) return selectFragment(node, place);
      if (place.spread.has(node.name.value)) return [];
      place.spread.add(node.name.value);
      return selectFragment(fragments.get(node.name.value) as FragmentDefinitionNode, place);
    });
  }

  const root = schema.getRootType(operation.operation) as GraphQLObjectType;
  const keys = new ResponseKeys();
  const selections = select(operation.selectionSet.selections, { parent: root, keys, spread: new Set() });
  const directives = passedOn(operation.directives);
  const variableDefinitions = (operation.variableDefinitions ?? [])
    .filter(({ variable }) => ownNames.has(variable.name.value))
    .map((definition) => rename(definition).node);
  return {
    head: {
      kind: operation.kind,
      operation: operation.operation,
      name: operation.name,
      directives,
      variableDefinitions,
    },
    root,
    selections,
    keys,
    variableNames: new Map([...ownNames].map(([name, own]) => [own, name])),
    fieldCount,
  };
}

function mapVariables<Node extends ASTNode>(node: Node, replace: (variable: VariableNode) => VariableNode): Node {
  // The two usual cases are spared the cost of `visit`.
  if (node.kind === Kind.ARGUMENT && node.value.kind === Kind.VARIABLE) return { ...node, value: replace(node.value) };
  if (node.kind === Kind.VARIABLE_DEFINITION) return { ...node, variable: replace(node.variable) };
  return visit(node, { Variable: { leave: replace } });
}

export function includesType(
  schema: GraphQLSchema,
  condition: GraphQLCompositeType,
  type: GraphQLCompositeType,
): boolean {
  if (condition === type) return true;
  return !isObjectType(condition) && !isUnionType(type) && schema.isSubType(condition, type);
}

function isIncluded({ directives = [] }: SelectionNode, variables: JsonObject): boolean {
  return directives.every(({ name, arguments: args }) => {
    if (!isCondition(name.value)) return true;
    const value = args?.[0]?.value;
    const isTrue =
      value?.kind === Kind.VARIABLE
        ? variables[value.name.value] === true
        : value?.kind === Kind.BOOLEAN && value.value;
    return isTrue === (name.value === 'include');
  });
}
