import {
  type GraphQLField,
  type GraphQLSchema,
  GraphQLString,
  getNamedType,
  getNullableType,
  isCompositeType,
  isNonNullType,
  Kind,
  OperationTypeNode,
  parse,
  print,
} from 'graphql';
import type { AutoToolsConfig } from '../../config/tools-schema.js';
import { brief } from '../../core/brief.js';
import type { Caller } from '../../core/call-context.js';
import { descriptionOf } from '../../core/facts.js';
import { globFilter } from '../../core/glob.js';
import { messageOf } from '../../core/problem.js';
import { repairErrors } from '../../discovery/schema-text/repair.js';
import { operationOf } from '../../gateway/operation/ast.js';
import type { Compiled } from '../../gateway/operation/compile-operation.js';
import { ArgumentError } from '../argument-error.js';
import { notesForScript } from '../execute-text.js';
import { inputSchema } from '../json-schema/input-schema.js';
import { resultSchema } from '../json-schema/output-schema.js';
import { present } from '../present.js';
import type { Tool, ToolServices } from '../tool.js';
import { styledName, titleOf } from '../tool-names.js';
import { annotationsFor } from './annotations.js';
import { defaultSelection } from './default-selection.js';
import { createArgumentReader, flatten, type Parameter } from './parameters.js';

const LONGEST_DESCRIPTION = 400;
const SELECT = 'weft.select';

type Field = GraphQLField<unknown, unknown>;

/** One tool for each root field that `tools.auto` takes and the mutation policy allows. */
export function generatedTools(auto: AutoToolsConfig, services: ToolServices): Tool[] {
  const { graph, fieldPolicy } = services.gateway;
  const isWanted = globFilter(auto);
  const links = new Set(graph.links.map(({ type, name }) => `${type}.${name}`));
  const queries = graph.schema.getQueryType()?.getFields() ?? {};
  return [OperationTypeNode.QUERY, OperationTypeNode.MUTATION].flatMap((kind) => {
    const root = graph.schema.getRootType(kind);
    return Object.values(root?.getFields() ?? {}).flatMap((field) => {
      const coordinate = `${root?.name}.${field.name}`;
      const isIgnored =
        field.name === '_empty' || (auto.ignore !== undefined && field.description?.includes(auto.ignore));
      if (!isWanted(field.name, coordinate) || isIgnored || fieldPolicy(coordinate).refusal) return [];
      const isTaken = kind === 'mutation' && auto.mutationPrefix === auto.queryPrefix && field.name in queries;
      const prefix = (kind === 'query' ? auto.queryPrefix : auto.mutationPrefix) + (isTaken ? 'mutation_' : '');
      const name =
        prefix + styledName(field.name, services.config.tools.naming === 'operation' ? 'operation' : 'snake_case');
      return [fieldTool({ name, kind, field, coordinate, auto, links }, services)];
    });
  });
}

interface FieldToolInput {
  name: string;
  kind: OperationTypeNode;
  field: Field;
  coordinate: string;
  auto: AutoToolsConfig;
  links: Set<string>;
}

function fieldTool({ name, kind, field, coordinate, auto, links }: FieldToolInput, services: ToolServices): Tool {
  const { config, gateway } = services;
  const settings = { ...config.tools.define[name], name };
  const { demands, isDestructive } = gateway.fieldPolicy(coordinate);
  const returned = getNamedType(field.type);

  const whole = field.args.map((argument): Parameter => ({ ...argument, path: [argument.name] }));
  const parameters = auto.flatten ? flatten(whole) : whole;
  if (isCompositeType(returned)) {
    const select = parameters.some((parameter) => parameter.name === 'select') ? '_select' : 'select';
    parameters.push({
      name: select,
      path: [SELECT],
      type: GraphQLString,
      description: `Fields of ${returned.name} to return, as in "id owner { name }".`,
    });
  }
  const readArguments = createArgumentReader(parameters, config.tools);
  // With flattening, a required object whose members are all optional has no argument to come from.
  const emptyInputs = whole.filter(
    (argument) => isNonNullType(argument.type) && !parameters.some((parameter) => parameter.name === argument.name),
  );

  const variables = field.args.map(
    (argument) =>
      `$${argument.name}: ${argument.defaultValue === undefined ? argument.type : getNullableType(argument.type)}`,
  );
  const list = (items: string[]): string => (items.length > 0 ? `(${items.join(', ')})` : '');
  const call = field.name + list(field.args.map((argument) => `${argument.name}: $${argument.name}`));
  // A refusal is not kept with the compiled operations, so the last selection that had no pages is kept here.
  let pageless: string | undefined;
  function resolve(selection: string, caller: Caller): Compiled & { text: string } {
    const mayPage = selection !== pageless;
    const directive = mayPage && settings.paginate ? `@paginate(max: ${settings.paginate.max}) ` : '';
    const text = `${kind} ${list(variables)} ${directive}{ ${call} ${selection} }`;
    const compiled = gateway.operations.resolve({ text, caller, author: 'generated tool' });
    // What the caller selects may hold no list to page through.
    const hasNoPages = directive && compiled.errors?.[0]?.extensions?.code === 'CANNOT_PAGINATE';
    if (!hasNoPages) return { ...compiled, text };
    pageless = selection;
    return resolve(selection, caller);
  }
  const { mutations } = gateway;
  const isRefused = (inner: string): boolean =>
    kind === 'mutation' && mutations.mayWrite(inner, false) && mutations.refusal(inner, false) !== undefined;
  const isLeftOut = (inner: string): boolean => links.has(inner) || isRefused(inner);
  const defaults = new WeakMap<GraphQLSchema, string>();
  function selectionFor(view: GraphQLSchema): string {
    const type = view.getType(returned.name);
    if (!defaults.has(view))
      defaults.set(view, isCompositeType(type) ? `{ ${defaultSelection(type, view, auto.depth, isLeftOut)} }` : '');
    return defaults.get(view) ?? '';
  }

  return {
    origin: 'generated',
    fields: [coordinate],
    demands,
    deferred: settings.defer,
    definition: {
      name,
      description: settings.description ?? (brief(descriptionOf(field), LONGEST_DESCRIPTION) || titleOf(field.name)),
      inputSchema: inputSchema(parameters, config.tools),
      ...(config.tools.outputSchema && { outputSchema: resultSchema() }),
      annotations: annotationsFor({ kind, isDestructive, fields: [coordinate] }, settings, gateway.graph),
    },
    async run(args, context) {
      const { caller } = context;
      const { [SELECT]: select, ...given } = readArguments(args);
      for (const input of emptyInputs) given[input.name] ??= {};
      const view = gateway.viewFor(caller);
      const selection = readSelect(select, config.limits.operationTokens) ?? selectionFor(view);
      const { operation, errors, text } = resolve(selection, caller);
      const options = { ttl: settings.ttl, ...notesForScript(context) };
      if (operation) return present(await gateway.execute(operation, given, context, options), context, services);
      const repaired = repairErrors(view, text, errors).map(({ locations: _, ...error }) => error);
      return present({ errors: repaired }, context, services);
    },
  };
}

/** A selection set from GraphQL, a list of names, or dotted paths. It is parsed alone, so it cannot reach outside its field. */
function readSelect(select: unknown, maxTokens: number): string | undefined {
  const written = [select ?? []].flat().join(' ').trim();
  if (!written) return undefined;
  const nested = written.replace(/"(?:[^"\\]|\\.)*"|\b[A-Za-z_]\w{0,200}(?:\.[A-Za-z_]\w{0,200}){1,20}/g, (path) =>
    path.startsWith('"') ? path : path.split('.').reduceRight((inner, name) => `${name} { ${inner} }`),
  );
  try {
    const document = parse(nested.startsWith('{') ? nested : `{ ${nested}\n}`, { maxTokens, noLocation: true });
    if (document.definitions.length > 1 || document.definitions[0]?.kind !== Kind.OPERATION_DEFINITION)
      throw new Error('Its braces do not match.');
    return print(operationOf(document).selectionSet);
  } catch (error) {
    throw new ArgumentError(`select: expected fields, as in "id owner { name }". ${messageOf(error).slice(0, 200)}`);
  }
}
