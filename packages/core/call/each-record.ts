import type { Args } from '../binding/sources.js';
import { atomically } from '../connection/unit-of-work.js';
import type { Visit } from '../connection/visit.js';
import { isRecord } from '../contract/instances.js';
import { combineProblems, fromUserCode, MappingError } from '../errors.js';
import { Assembly } from '../structure/assembly.js';
import { invalidValue } from '../values/send.js';
import { describeValue } from '../values/unfit.js';
import { Execution } from './execution.js';
import type { RunOptions } from './method.js';
import type { Plan } from './plan.js';
import type { Trace } from './trace.js';

/** Runs the command for each record of the first argument, all or nothing. */
export async function runEach(
  plan: Plan,
  visit: Visit,
  args: Args,
  options: RunOptions | undefined,
  trace: Trace | undefined,
): Promise<unknown> {
  const [{ index, type }] = plan.method.arguments;
  const records = args[index] as readonly unknown[];
  const stray = records.findIndex((record) => !isRecord(record));
  if (stray >= 0) {
    throw invalidValue(
      `Index ${stray} of the list`,
      `${describeValue(records[stray])}. Each item must be an object`,
    );
  }
  const binder = await plan.binder(visit);
  // A list that happens to be empty must not hide a misspelt name.
  const problems = records.length === 0 && type.kind === 'object' ? binder.bindingFor().problems : [];
  if (problems.length > 0) throw combineProblems(problems);

  const merges: (() => void)[] = [];
  const results: unknown[] = [];
  let counted = true;
  const runAll = async (): Promise<void> => {
    for (const record of records) {
      const execution = new Execution(plan, binder, args.with(index, record), options?.returns, trace);
      const outcome = visit.session.run(execution.command, execution.values, execution.sink);
      results.push(execution.finish('then' in outcome ? await visit.guard(outcome) : outcome, merges));
      visit.hasRun = true;
      counted &&= execution.assembly.recordsets === 0;
    }
  };
  if (records.length > 0) await atomically(visit, runAll);
  try {
    for (const merge of merges) merge();
  } catch (error) {
    throw fromUserCode(error, MappingError, 'Setting a member');
  }
  return combineResults(plan, results, counted, options);
}

/** Lists are joined and counts are added up. Of anything else, the first record's is the result. */
function combineResults(
  plan: Plan,
  results: readonly unknown[],
  counted: boolean,
  options: RunOptions | undefined,
): unknown {
  const resultPlan = plan.resultPlan(options?.returns);
  if (results.length === 0) return new Assembly(resultPlan).finish({ affected: 0 });
  if (resultPlan.spec.shape === 'list') return results.flat();
  const isCount = counted && typeof results[0] === 'number';
  return isCount ? results.reduce((sum: number, count) => sum + (count as number), 0) : results[0];
}
