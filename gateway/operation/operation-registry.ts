import { type DocumentNode, GraphQLError, type GraphQLSchema } from 'graphql';
import type { Config } from '../../config/schema.js';
import type { Caller } from '../../core/call-context.js';
import { printCompact } from '../../core/print-compact.js';
import { createRepeatCache } from '../../core/repeat-cache.js';
import { operationOf } from './ast.js';
import { checkSize } from './check-size.js';
import {
  type Compiled,
  type Compiler,
  compileOperation,
  type Operation,
  operationId,
  toErrors,
  validateOperation,
} from './compile-operation.js';
import { parseOperation } from './parse-operation.js';
import { shareShapes } from './share-shapes.js';

const MOST_OPERATIONS = 500;
// A parsed and planned operation takes roughly a hundred times the memory of its text.
const MOST_CHARACTERS = 500_000;

export interface OperationRegistry {
  /** For an operation that the config's author wrote (`isCurated`), or that weft made. It has no size limits. */
  compile(document: DocumentNode, isCurated: boolean): ReturnType<typeof compileOperation>;
  /** Lets callers send this curated operation as text, whatever `tools.discovery` says, and by any of these ids. */
  allow(operation: Operation, ids: readonly string[]): void;
  persisted(id: string): Operation | undefined;
  /** For a text that arrives during a call. */
  resolve(request: { text: string; operationName?: string; caller: Caller; author?: Author }): Compiled;
}

/** Who wrote a text: the caller, a generated tool around the caller's selection, or a curated script. */
export type Author = 'caller' | 'generated tool' | 'curated script';

/** Parses and validates each distinct operation once, and decides which may be asked for at all. */
export function createOperationRegistry(
  compiler: Compiler,
  config: Config,
  viewFor: (caller: Caller) => GraphQLSchema,
): OperationRegistry {
  const allowed = new Map<string, Operation>();
  const allowedNames = new Set<string | undefined>();
  const fromShape = shareShapes(compiler);
  const persisted = new Map<string, Operation>();
  const recent = createRepeatCache<Operation>({ max: MOST_OPERATIONS, maxSize: MOST_CHARACTERS });
  const refuse = (message: string): Compiled => ({ errors: [{ message, extensions: { code: 'FORBIDDEN' } }] });

  function compileText(document: DocumentNode, caller: Caller, author: Author): Compiled {
    const isCallers = author === 'caller';
    const mayBeCurated = isCallers && allowedNames.has(operationOf(document).name?.value);
    const curated = mayBeCurated ? allowed.get(operationId(document)) : undefined;
    if (curated) return { operation: curated };
    if (!config.tools.discovery && isCallers)
      return refuse('Only curated operations run here (tools.discovery is off).');
    const kind = operationOf(document).operation;
    if (kind === 'subscription') return refuse('A subscription runs only as a curated tool.');
    checkSize(document, config.limits);
    const shared = fromShape(document, author === 'curated script');
    if (shared) return { operation: shared };
    const compiled = compileOperation(document, author === 'curated script', compiler, printCompact(document));
    // Only its mutations count as curated. Like a caller's text, it may be new at every call.
    if (compiled.operation && author === 'curated script')
      return { operation: { ...compiled.operation, isCurated: false } };
    if (!compiled.checked) return compiled;
    // The errors are made again from the caller's view, so that they suggest nothing that the caller may not see.
    const view = viewFor(caller);
    const { errors } = validateOperation(compiled.checked, view);
    if (errors.length > 0 && view.getRootType(kind)) return { errors: toErrors(errors, 'GRAPHQL_VALIDATION_FAILED') };
    return refuse(compiler.mutations.refusal('Mutation.*', false) ?? `You may not run this ${kind}.`);
  }

  return {
    compile: (document, isCurated) => compileOperation(document, isCurated, compiler),
    allow(operation, ids) {
      if (!allowed.has(operation.id)) allowed.set(operation.id, operation);
      allowedNames.add(operationOf(operation.document).name?.value);
      for (const id of ids) persisted.set(id, operation);
    },
    persisted: (id) => persisted.get(id),
    resolve({ text, operationName, caller, author = 'caller' }) {
      const key = `${author}${JSON.stringify(operationName ?? '')}${text}`;
      const known = recent.get(key);
      if (known) return { operation: known };
      try {
        const compiled = compileText(parseOperation(text, operationName, config.limits), caller, author);
        if (compiled.operation) recent.set(key, compiled.operation, key.length);
        return compiled;
      } catch (error) {
        if (error instanceof GraphQLError) return { errors: toErrors([error], 'GRAPHQL_PARSE_FAILED') };
        if (error instanceof RangeError)
          return {
            errors: [{ message: 'The operation is nested too deeply (limits.depth).', extensions: { code: 'LIMIT' } }],
          };
        throw error;
      }
    },
  };
}
