import {
  type DocumentNode,
  GraphQLError,
  type GraphQLInputType,
  type GraphQLSchema,
  type OperationTypeNode,
  print,
  typeFromAST,
  type VariableDefinitionNode,
  validate,
} from 'graphql';
import type { JsonObject } from '../../core/json.js';
import { printCompact } from '../../core/print-compact.js';
import type { ResultError } from '../../core/result.js';
import { sha256 } from '../../core/sha256.js';
import type { Guarded } from '../access/authorize.js';
import type { Rule } from '../access/field-rules.js';
import type { MutationPolicy } from '../access/mutation-policy.js';
import type { Graph } from '../graph.js';
import { operationOf } from './ast.js';
import { coerceVariables, type Variable } from './coerce-variables.js';
import { exactLiterals, literalValue } from './exact-literals.js';
import { type Footprint, findFootprint } from './footprint.js';
import { isValid } from './is-valid.js';
import { chooseLists, type PagedList } from './lists/choose-lists.js';
import { findLists } from './lists/find-lists.js';
import { marksIn, withoutPaginate } from './lists/paginate-directive.js';
import { spreadFragments } from './spread-fragments.js';
import { findSwitches, type Switches } from './switches.js';

const MOST_ERRORS = 10;

/** All that can be known of an operation before its variables and its caller are. */
export interface Operation extends Guarded {
  id: string;
  kind: OperationTypeNode;
  document: DocumentNode;
  variables: Variable[];
  /** Literals that travel as variables. */
  constants: JsonObject;
  /** What it has in common with all that differ from it only in `constants`. Plans are made for that. */
  shape?: Operation;
  footprint: Footprint;
  switches: Switches;
  isDestructive: boolean;
  isCurated: boolean;
  /** With `@paginate`: the lists to gather, in a copy of the document that has its fragments inline. */
  paging?: { document: DocumentNode; lists: PagedList[] };
}

export type Compiled = { operation: Operation; errors?: undefined } | { operation?: undefined; errors: ResultError[] };

export interface Compiler {
  graph: Graph;
  rules: Map<string, Set<Rule>>;
  mutations: MutationPolicy;
}

/** The same for any two spellings of one operation. */
export function operationId(document: DocumentNode): string {
  return sha256(print(document));
}

export function toErrors(errors: readonly GraphQLError[], code: string): ResultError[] {
  return errors.map(({ message, locations, extensions }) => ({
    message,
    ...(locations && { locations: locations.slice(0, MOST_ERRORS) }),
    extensions: { code, ...extensions },
  }));
}

export function validateOperation(
  written: DocumentNode,
  schema: GraphQLSchema,
): ReturnType<typeof exactLiterals> & { errors: readonly GraphQLError[] } {
  const exact = exactLiterals(written, schema);
  if (isValid(exact.document, schema)) return { errors: [], ...exact };
  return { ...exact, errors: validate(schema, exact.document, undefined, { maxErrors: MOST_ERRORS }) };
}

/** `causes` are the faults that validation against the whole graph found in `checked`. */
export type CompiledWithCauses = Compiled & { causes?: readonly GraphQLError[]; checked?: DocumentNode };

/** `text` spells the document, and gives the operation its id. */
export function compileOperation(
  written: DocumentNode,
  isCurated: boolean,
  compiler: Compiler,
  text: string = print(written),
): CompiledWithCauses {
  const identity = { id: sha256(text), isCurated };
  if (!text.includes('@paginate')) return compilePlain(written, identity, compiler);
  try {
    const { document, ownVariables } = withoutPaginate(written);
    const compiled = compilePlain(document, identity, compiler);
    if (!compiled.operation) return compiled;
    const variables = [...compiled.operation.variables, ...variablesOf(ownVariables, compiler.graph.schema)];
    const paging = pagingOf(written, compiled.operation, compiler.graph);
    return { operation: { ...compiled.operation, variables, paging } };
  } catch (error) {
    if (error instanceof GraphQLError) return { errors: toErrors([error], 'CANNOT_PAGINATE') };
    throw error;
  }
}

function pagingOf(written: DocumentNode, operation: Operation, graph: Graph): Operation['paging'] {
  const marks = marksIn(written);
  if (marks.length === 0) return undefined;
  if (operation.kind !== 'query')
    throw new GraphQLError(`A ${operation.kind} has no list that can be paginated. Leave @paginate out.`);
  const document = spreadFragments(operation.document);
  return { document, lists: chooseLists(findLists(document, graph.schema), marks, graph) };
}

function compilePlain(
  written: DocumentNode,
  { id, isCurated }: Pick<Operation, 'id' | 'isCurated'>,
  compiler: Compiler,
): CompiledWithCauses {
  const { graph, mutations } = compiler;
  const { schema } = graph;
  const kind = operationOf(written).operation;
  if (!schema.getRootType(kind))
    return { errors: [{ message: `This graph has no ${kind}s.`, extensions: { code: 'GRAPHQL_VALIDATION_FAILED' } }] };
  const { document, constants, errors } = validateOperation(written, schema);
  if (errors.length > 0)
    return { errors: toErrors(errors, 'GRAPHQL_VALIDATION_FAILED'), causes: errors, checked: written };

  const analysis = analyze(document, compiler);
  const { variables, footprint } = analysis;
  const isConstant = ({ name }: Variable): boolean => Object.hasOwn(constants, name);
  const literals = coerceVariables(variables.filter(isConstant), constants);
  if (literals.errors.length > 0) return { errors: literals.errors };

  const actions = footprint.fields.filter((field) =>
    kind === 'mutation' ? mutations.mayWrite(field, isCurated) : field.startsWith('Mutation.'),
  );
  return {
    operation: {
      document: analysis.document,
      footprint,
      switches: analysis.switches,
      demands: analysis.demands,
      id,
      kind,
      variables: variables.filter((variable) => !isConstant(variable)),
      constants: literals.values,
      isCurated,
      refusal: actions.map((action) => mutations.refusal(action, isCurated)).find(Boolean),
      isDestructive: actions.some(mutations.isDestructive),
    },
  };
}

/** A query that weft has made of a valid one. It runs with the original's checked variables. */
export function variantOperation(original: Operation, document: DocumentNode, compiler: Compiler): Operation {
  const id = sha256(printCompact(document));
  return { ...original, ...analyze(document, compiler), id, paging: undefined };
}

function analyze(
  document: DocumentNode,
  { graph, rules }: Compiler,
): Pick<Operation, 'document' | 'variables' | 'footprint' | 'switches' | 'demands'> {
  const { schema } = graph;
  const footprint = findFootprint(document, schema, graph);
  return {
    document,
    variables: variablesOf(operationOf(document).variableDefinitions ?? [], schema),
    footprint,
    switches: findSwitches(document, schema),
    demands: footprint.fields.flatMap((subject) => [...(rules.get(subject) ?? [])].map((rule) => ({ subject, rule }))),
  };
}

function variablesOf(definitions: readonly VariableDefinitionNode[], schema: GraphQLSchema): Variable[] {
  return definitions.map(({ variable, type, defaultValue }) => ({
    name: variable.name.value,
    type: typeFromAST(schema, type) as GraphQLInputType,
    defaultValue: defaultValue && literalValue(defaultValue),
  }));
}
