import type { AnyNode, Program } from 'acorn';
import { z } from 'zod';
import { explainIssues } from '../../config/explain-issues.js';
import type { Limits } from '../../config/schema.js';
import { createCallContext } from '../../core/call-context.js';
import type { JsonObject } from '../../core/json.js';
import { ConfigError } from '../../core/problem.js';
import { didYouMean } from '../../core/suggest.js';
import type { ScriptFile } from '../operations/read-operations.js';
import { failure } from '../present.js';
import type { ObjectSchema, Script, ToolOutput } from '../tool.js';
import { applyEdits, CodeError, exactIntegers, nodesOf, parseJavaScript } from './parse-javascript.js';
import { runScript } from './run-script.js';

const exportsSchema = z.object({
  description: z.string().optional(),
  writes: z.boolean().default(false),
  input: z
    .looseObject({
      type: z.literal('object').default('object'),
      properties: z.record(z.string(), z.looseObject({})).default({}),
    })
    .prefault({}),
});

/** A `<Name>.tool.js`, read but not yet checked against the graph. */
export interface WrittenScript extends Pick<Script, 'code' | 'written'> {
  name: string;
  where: string;
  description?: string;
  input: ObjectSchema;
  writes: boolean;
  /** The operations that stand in it as plain text. Those that it puts together are checked only when they run. */
  operations: { text: string; line: number }[];
  /** Its uses of `tools.Name`. */
  calls: { tool: string; line: number }[];
}

/** Throws a `ConfigError` that says why the script is skipped. */
export async function readScript({ name, file, text }: ScriptFile, limits: Limits): Promise<WrittenScript> {
  const skip = (message: string, line?: unknown): never => {
    const where = line === undefined ? file : `${file}:${line}`;
    throw new ConfigError([{ severity: 'error', where, message: `${name} is skipped: ${message}` }]);
  };
  let program: Program;
  try {
    program = parseJavaScript(text, { sourceType: 'module', locations: true });
  } catch (error) {
    if (error instanceof CodeError) return skip(error.message, error.line);
    throw error;
  }

  const code = applyEdits(text, exactIntegers(program, text));
  const tooEarly = async (): Promise<ToolOutput> => failure('graphql() and tools work only inside the default export');
  const script: Script = { code, written: text, form: 'exports', graphql: tooEarly, callTool: tooEarly };
  const { data, errors: [error] = [] } = await runScript(script, createCallContext(), limits);
  if (error) return skip(error.message, error.extensions?.line);
  const { exported, hasMain } = data as { exported: JsonObject; hasMain: boolean };
  if (!hasMain) skip('it has no function to run. Write: export default async function (args) { … }');
  const known = Object.keys(exportsSchema.shape);
  const misspelled = Object.keys(exported).find((key) => !known.includes(key) && didYouMean(key, known));
  if (misspelled) skip(`it exports "${misspelled}".${didYouMean(misspelled, known)}`);
  const checked = exportsSchema.safeParse(exported, { reportInput: true });
  if (!checked.success) return skip(explainIssues(checked.error.issues, [])[0]?.message ?? '');
  return {
    ...checked.data,
    name,
    where: file,
    code,
    written: text,
    operations: operationsIn(program),
    calls: toolCallsIn(program),
  };
}

function operationsIn(program: Program): WrittenScript['operations'] {
  const nodes = nodesOf(program);
  const declarators = nodes.filter((node) => node.type === 'VariableDeclarator');
  const constants = nodes.flatMap((node) =>
    node.type === 'VariableDeclaration' && node.kind === 'const' ? node.declarations : [],
  );

  function textOf(node: AnyNode | null | undefined): WrittenScript['operations'] {
    const line = node?.loc?.start.line ?? 1;
    if (node?.type === 'Literal' && typeof node.value === 'string') return [{ text: node.value, line }];
    if (node?.type === 'TemplateLiteral' && node.expressions.length === 0)
      return [{ text: node.quasis[0]?.value.cooked ?? '', line }];
    if (node?.type !== 'Identifier') return [];
    const [only, ...others] = declarators.filter(({ id }) => id.type === 'Identifier' && id.name === node.name);
    const isConstant = only && others.length === 0 && constants.includes(only);
    return isConstant && only.init?.type !== 'Identifier' ? textOf(only.init) : [];
  }

  return nodes.flatMap((node) => {
    if (node.type === 'TaggedTemplateExpression' && node.tag.type === 'Identifier' && node.tag.name === 'graphql')
      return textOf(node.quasi);
    const isCall =
      node.type === 'CallExpression' && node.callee.type === 'Identifier' && node.callee.name === 'graphql';
    return isCall ? textOf(node.arguments[0]) : [];
  });
}

function toolCallsIn(program: Program): WrittenScript['calls'] {
  return nodesOf(program).flatMap((node) => {
    if (node.type !== 'CallExpression' || node.callee.type !== 'MemberExpression' || node.callee.computed) return [];
    const { object, property } = node.callee;
    const isTools = object.type === 'Identifier' && object.name === 'tools' && property.type === 'Identifier';
    return isTools ? [{ tool: property.name, line: node.loc?.start.line ?? 1 }] : [];
  });
}
