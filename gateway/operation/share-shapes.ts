import type { DocumentNode } from 'graphql';
import { stringifyJson } from '../../core/json.js';
import { printCompact } from '../../core/print-compact.js';
import { createRepeatCache } from '../../core/repeat-cache.js';
import { sha256 } from '../../core/sha256.js';
import { withOverrides } from '../../core/with-overrides.js';
import { operationOf } from './ast.js';
import { type Compiler, compileOperation, type Operation } from './compile-operation.js';
import { directSourceOf, findFootprint } from './footprint.js';
import { type Lifted, liftLiterals } from './lift-literals.js';

const MOST_SHAPES = 500;
const MOST_CHARACTERS = 500_000;

/**
 * Compiles once what differs only in literals and spacing. Undefined for an operation that must be compiled as it is
 * written. An invalid one is among those, so that errors quote the caller's own text.
 */
export function shareShapes(compiler: Compiler): (written: DocumentNode, isCurated: boolean) => Operation | undefined {
  const { graph } = compiler;
  const shapes = createRepeatCache<{ shape?: Operation }>({ max: MOST_SHAPES, maxSize: MOST_CHARACTERS });
  const forwarding = new Set(graph.sources.filter(({ traits }) => traits.forwardsText).map(({ name }) => name));

  /** It needs no plan, and a backend that takes a literal may yet have another name for its type. */
  function isForwarded(document: DocumentNode): boolean {
    if (forwarding.size === 0) return false;
    const { soleSource } = findFootprint(document, graph.schema, graph);
    return forwarding.has(directSourceOf(soleSource, graph) ?? '');
  }

  function compileShape({ document, literals }: Lifted, text: string, isCurated: boolean): Operation | undefined {
    if (isForwarded(document)) return undefined;
    const { operation } = compileOperation(document, isCurated, compiler, text);
    if (!operation) return undefined;
    const variables = operation.variables.filter(({ name }) => !Object.hasOwn(literals, name));
    // Like any text that arrives during a call, it is planned among the recent ones.
    return { ...operation, variables, isCurated: false };
  }

  return (written, isCurated) => {
    const lifted = liftLiterals(written, graph.schema);
    if (!lifted) return undefined;
    const text = printCompact(lifted.document);
    const key = `${isCurated} ${text}`;
    let known = shapes.get(key);
    if (!known) {
      known = { shape: compileShape(lifted, text, isCurated) };
      // Its nodes hold on to the text that they were parsed from.
      shapes.set(key, known, key.length + (operationOf(written).loc?.source.body.length ?? 0));
    }
    const { shape } = known;
    if (!shape) return undefined;
    const id = sha256(shape.id, stringifyJson(lifted.literals));
    return withOverrides(shape, { id, constants: withOverrides(shape.constants, lifted.literals), shape });
  };
}
