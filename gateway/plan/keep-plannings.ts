import type { DocumentNode } from 'graphql';
import { type Needs, needsOf, type Slice, type Slicer } from './slice-supergraph.js';

// A planner's memory, and the time to build it, grow with the fields of its slice.
const MOST_KEPT = 12;
const MOST_FIELDS = 200;
const MOST_KEPT_FIELDS = 1000;

interface Kept<Planning> {
  needs: Needs;
  planning: Planning;
}

/**
 * Gives a planner whose slice has all that an operation needs. Building one costs many times what a plan does, so
 * each is kept for all the operations that fit in it.
 */
export function keepPlannings<Planning>(
  slicer: Slicer,
  createPlanning: (supergraph: DocumentNode) => Planning,
): (operation: DocumentNode) => Planning {
  // The most recently used is first.
  let kept: Kept<Planning>[] = [];

  /** While it stays small, the slice that has most in common with the operation grows to hold it. */
  function sliceFor(needs: Needs): { needs: Needs; slice: Slice } {
    const [nearest] = kept.toSorted((a, b) => overlap(b.needs, needs) - overlap(a.needs, needs));
    const wider = nearest ? union(nearest.needs, needs) : needs;
    const slice = slicer(wider);
    return slice.fieldCount <= MOST_FIELDS ? { needs: wider, slice } : { needs, slice: slicer(needs) };
  }

  return (operation) => {
    const wanted = needsOf(operation);
    const known = kept.find(({ needs }) => covers(needs, wanted));
    if (known) {
      kept = [known, ...kept.filter((other) => other !== known)];
      return known.planning;
    }
    const { needs, slice } = sliceFor(wanted);
    const planning = createPlanning(slice.toDocument());
    if (slice.fieldCount > MOST_KEPT_FIELDS) return planning;
    kept = [{ needs, planning }, ...kept.filter((other) => !covers(needs, other.needs))].slice(0, MOST_KEPT);
    return planning;
  };
}

function covers(held: Needs, wanted: Needs): boolean {
  return overlap(held, wanted) === wanted.fields.size && [...wanted.types].every((name) => held.types.has(name));
}

function overlap(held: Needs, wanted: Needs): number {
  return [...wanted.fields].filter((name) => held.fields.has(name)).length;
}

function union(first: Needs, second: Needs): Needs {
  return { fields: new Set([...first.fields, ...second.fields]), types: new Set([...first.types, ...second.types]) };
}
