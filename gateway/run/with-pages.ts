import type { RunOperation } from '../../connectors/source.js';
import type { JsonObject } from '../../core/json.js';
import type { Compiler, Operation } from '../operation/compile-operation.js';
import { rootFieldsOf } from '../operation/root-fields.js';
import type { PageNotes } from '../paging/note-pages.js';
import { type PagePlan, planPages } from '../paging/plan-pages.js';
import { runPages } from '../paging/run-pages.js';
import type { Prepared, Runner } from './create-runner.js';

export type PreparedWithPages = Prepared & {
  /** Those of the fields that paging selects for itself. */
  demands?: Operation['demands'];
  /** Tells its results from those of the same operation under other options. */
  variant?: string;
};

type Prepare = (
  operation: Operation,
  variables: JsonObject,
  options: { pageNotes?: PageNotes; defaultMax?: number },
) => Promise<PreparedWithPages>;

/** Prepares an operation so that one run gives all of its pages, which the cache then keeps as one answer. */
export function withPages(runner: Runner, compiler: Compiler): Prepare {
  const withNotes = new WeakMap<Operation, PagePlan | undefined>();
  const withoutNotes = new WeakMap<Operation, PagePlan | undefined>();

  function planOf(operation: Operation, notes: PageNotes | undefined): PagePlan | undefined {
    if (!notes && !operation.paging) return undefined;
    const plans = notes ? withNotes : withoutNotes;
    if (!plans.has(operation)) plans.set(operation, planPages(operation, notes, compiler));
    return plans.get(operation);
  }

  return async (asked, variables, { pageNotes, defaultMax }) => {
    const operation = asked.shape ?? asked;
    const plan = planOf(operation, pageNotes);
    if (!plan) return runner.prepare(operation, variables);
    const runs = new Map<Operation, RunOperation>();
    const sources = new Set<string>();
    for (const { operation: each } of [...plan.parts, ...plan.followed]) {
      const prepared = await runner.prepare(each, variables);
      if (prepared.refusal !== undefined) return prepared;
      runs.set(each, prepared.run);
      for (const source of prepared.sources) sources.add(source);
    }
    return {
      sources: [...sources].sort(),
      demands: plan.parts.flatMap((part) => part.operation.demands),
      variant: ` pages ${pageNotes} ${defaultMax}`,
      run: (checked, context) =>
        runPages({
          plan,
          variables: checked,
          context,
          notes: pageNotes,
          defaultMax,
          rootKeys: plan.parts.length > 1 ? [...rootFieldsOf(operation.document).keys()] : [],
          run: (each, ...rest) => (runs.get(each) as RunOperation)(...rest),
        }),
    };
  };
}
