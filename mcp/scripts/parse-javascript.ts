import { type AnyNode, getLineInfo, type Options, type Program, parse } from 'acorn';

// A round number is a scale, as in `wei / 1000000000000000000`, and must stay one that other numbers can meet.
const ROUND = /^\d{1,3}0+$/;
const LONG_NUMBER = /[\d_]{16}/;

export interface Edit {
  start: number;
  end: number;
  text: string;
}

export class CodeError extends Error {
  readonly line: number | undefined;

  constructor(message: string, line?: number) {
    super(message);
    this.line = line;
  }
}

/** Throws a `CodeError`. */
export function parseJavaScript(code: string, options: Partial<Options>): Program {
  let program: Program;
  try {
    program = parse(code, { ecmaVersion: 'latest', ...options });
  } catch (error) {
    const { message, loc } = error as SyntaxError & { loc?: { line: number } };
    throw new CodeError(`SyntaxError: ${message.replace(/ \(\d+:\d+\)$/, '')}.`, loc?.line);
  }
  const imported = /import|export/.test(code) ? nodesOf(program).find(isImport) : undefined;
  if (imported)
    throw new CodeError(
      'A script has no imports. graphql and tools are globals.',
      getLineInfo(code, imported.start).line,
    );
  return program;
}

function isImport(node: AnyNode): boolean {
  if (node.type === 'ExportNamedDeclaration') return Boolean(node.source);
  return node.type === 'ImportDeclaration' || node.type === 'ImportExpression' || node.type === 'ExportAllDeclaration';
}

/** A node and all inside it, but for what is inside those that `isOpaque` takes. */
export function nodesOf(root: AnyNode, isOpaque: (node: AnyNode) => boolean = () => false): AnyNode[] {
  const nodes = [root];
  function add(child: AnyNode | null): void {
    if (typeof child?.type === 'string') nodes.push(child);
  }
  for (const node of nodes) {
    if (isOpaque(node)) continue;
    for (const value of Object.values(node)) {
      if (Array.isArray(value)) for (const item of value) add(item);
      else add(value);
    }
  }
  return nodes;
}

/** Makes a BigInt of each integer literal that would lose digits, as the script's data has it. */
export function exactIntegers(program: Program, code: string): Edit[] {
  if (!LONG_NUMBER.test(code)) return [];
  return nodesOf(program).flatMap((node): Edit[] => {
    if (node.type !== 'Literal' || typeof node.value !== 'number' || Number.isSafeInteger(node.value)) return [];
    const digits = node.raw?.replaceAll('_', '') ?? '';
    return /^[1-9]\d*$/.test(digits) && !ROUND.test(digits) ? [{ start: node.end, end: node.end, text: 'n' }] : [];
  });
}

/** No edit adds a line, so an error's line is the author's. */
export function applyEdits(code: string, edits: Edit[]): string {
  let edited = '';
  let copied = 0;
  for (const { start, end, text } of edits.toSorted((a, b) => a.start - b.start)) {
    edited += code.slice(copied, start) + text + (code.slice(start, end).match(/\n/g)?.join('') ?? '');
    copied = end;
  }
  return edited + code.slice(copied);
}
