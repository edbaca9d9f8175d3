import type { AnyNode, Program } from 'acorn';
import { applyEdits, CodeError, type Edit, exactIntegers, nodesOf, parseJavaScript } from './parse-javascript.js';

const AS_A_BODY = {
  allowReturnOutsideFunction: true,
  allowAwaitOutsideFunction: true,
  allowImportExportEverywhere: true,
  allowHashBang: false,
};
const OPENING_FENCE = /^`{3,4}(?:(?:javascript|typescript|js|ts|mjs)\b)?/i;
const MAIN = '$main';

/** The body of an async function that does what a model's code means, line for line. */
export function readCode(
  written: string,
): { body: string; fault?: undefined } | { body?: undefined; fault: CodeError } {
  try {
    return { body: asBody(written) };
  } catch (error) {
    if (error instanceof CodeError) return { fault: error };
    throw error;
  }
}

function asBody(written: string): string {
  const unfenced = withoutFence(written);
  // `async function () {}` is no statement.
  const code = unfenced.replace(/^(\s*(?:async\s+)?function)(?=\s*\()/, `$1 ${MAIN}`);
  const program = parseJavaScript(code, AS_A_BODY);
  const { edits, call } = findEntry(program);
  const body = applyEdits(code, [...exactIntegers(program, code), ...edits]);
  return call ? `${body}\n${call}` : body;
}

/** What stands outside the fence is dropped, but for its line breaks. */
function withoutFence(written: string): string {
  const start = written.indexOf('```');
  const end = written.lastIndexOf('```');
  const before = written.slice(0, start);
  const opensLine = before.slice(before.lastIndexOf('\n') + 1).trim() === '';
  if (start === -1 || end < start + 3 || !opensLine) return written;
  const inside = written.slice(start, end).replace(OPENING_FENCE, '');
  return before.replace(/[^\n]/g, '') + (written.startsWith('````', start) ? inside.slice(0, -1) : inside);
}

function isFunction({ type }: AnyNode): boolean {
  return type === 'FunctionDeclaration' || type === 'FunctionExpression' || type === 'ArrowFunctionExpression';
}

/** What makes code that is a whole function, or that ends by calling its own, return that function's value. */
function findEntry(program: Program): { edits: Edit[]; call?: string } {
  const statements = program.body.filter(({ type }) => type !== 'EmptyStatement');
  const last = statements.at(-1);
  if (!last || last.type === 'ReturnStatement') return { edits: [] };
  const outside = nodesOf(program, isFunction);
  if (outside.some(({ type }) => type === 'ReturnStatement')) return { edits: [] };
  const callOf = (name: string): string => `return ${name}(graphql, tools);`;
  const insert = (text: string): Edit => ({ start: last.start, end: last.start, text });

  if (last.type === 'ExportDefaultDeclaration') {
    const keywords = { start: last.start, end: last.declaration.start, text: `const ${MAIN} = ` };
    return { edits: [keywords], call: callOf(MAIN) };
  }
  const declared = statements.flatMap(functionNames);
  if (last.type === 'ExpressionStatement') {
    if (isFunction(last.expression)) return { edits: [insert(`const ${MAIN} = `)], call: callOf(MAIN) };
    return { edits: callsOwnFunction(last.expression, declared) ? [insert('return ')] : [] };
  }
  const hasRun = outside.some(({ type }) => type === 'CallExpression');
  const main = declared.includes('main') ? 'main' : functionNames(last).at(-1);
  return { edits: [], call: main && !hasRun ? callOf(main) : undefined };
}

function functionNames(statement: AnyNode): string[] {
  if (statement.type === 'FunctionDeclaration') return statement.id ? [statement.id.name] : [];
  if (statement.type !== 'VariableDeclaration') return [];
  return statement.declarations.flatMap(({ id, init }) =>
    id.type === 'Identifier' && init && isFunction(init) ? [id.name] : [],
  );
}

function callsOwnFunction(expression: AnyNode, declared: string[]): boolean {
  if (expression.type === 'AwaitExpression') return callsOwnFunction(expression.argument, declared);
  if (expression.type !== 'CallExpression') return false;
  const { callee } = expression;
  if (callee.type === 'MemberExpression') return callsOwnFunction(callee.object, declared);
  return isFunction(callee) || (callee.type === 'Identifier' && declared.includes(callee.name));
}
