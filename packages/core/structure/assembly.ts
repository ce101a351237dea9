import { typeName } from '../contract/type.js';
import type { Outcome, ResultSink, RowSink } from '../driver/session.js';
import type { Column } from '../driver/values.js';
import { combineProblems, fromUserCode, MappingError, NoRowsError } from '../errors.js';
import { uniformUses } from '../reading/columns.js';
import { assignNoChildren } from './children.js';
import type { Collector, Faults } from './collector.js';
import type { ResultPlan } from './result-plan.js';
import { Results } from './results.js';

export function ignoreRows(columns: readonly Column[]): RowSink {
  return { uses: uniformUses('unused', columns.length), row: ignore };
}

function ignore(): void {}

/** Builds the result of one run of a command from its recordsets. */
export class Assembly implements ResultSink, Faults {
  failed = false;
  /** How many recordsets have come. */
  recordsets = 0;
  private error: unknown;
  private readonly lists: unknown[][] = [];
  private collector: Collector | undefined;

  constructor(private readonly plan: ResultPlan) {}

  recordset(columns: readonly Column[]): RowSink {
    const index = this.recordsets++;
    try {
      this.endRecordset();
      const set = this.plan.spec.sets[index];
      if (set && !this.failed) {
        if (!set.child) this.lists.push([]);
        const records = this.lists[this.lists.length - 1];
        // With no parents nothing would be kept, and a key function could not be asked for its length.
        if (typeof set.child?.id === 'function' && records.length === 0) return ignoreRows(columns);
        const stage = this.plan.stage(index, columns, records);
        if (stage.layout.problems.length > 0) throw combineProblems(stage.layout.problems);
        return (this.collector = stage.open(records, this));
      }
    } catch (error) {
      this.fail(error);
    }
    return ignoreRows(columns);
  }

  fail(error: unknown): void {
    if (!this.failed)
      this.error = fromUserCode(error, MappingError, 'A constructor, setter or mapping function');
    this.failed = true;
  }

  /** For a stream: takes out the records read so far. */
  drain(): unknown[] {
    return this.lists[0]?.splice(0) ?? [];
  }

  throwIfFailed(): void {
    if (this.failed) throw this.error;
  }

  finish(outcome: Outcome): unknown {
    const { spec } = this.plan;
    try {
      this.endRecordset();
      for (let index = this.recordsets; index < spec.sets.length; index++) this.notSent(index);
    } catch (error) {
      this.fail(error);
    }
    this.throwIfFailed();
    switch (spec.shape) {
      case 'nothing':
        return undefined;
      case 'count':
        return outcome.affected;
      case 'list':
        return this.lists[0];
      case 'single':
        return this.lists[0].length > 0 ? this.lists[0][0] : this.noRow(outcome);
      case 'tuple':
        return this.lists;
      case 'results':
        return this.results();
    }
  }

  private endRecordset(): void {
    const { collector } = this;
    this.collector = undefined;
    if (!this.failed) collector?.end();
  }

  private notSent(index: number): void {
    const set = this.plan.spec.sets[index];
    if (set?.child) assignNoChildren(this.plan.parentsOf(index), this.lists[this.lists.length - 1]);
    else if (set) this.lists.push([]);
  }

  private noRow(outcome: Outcome): unknown {
    const { type } = this.plan.spec;
    if (type?.kind === 'number' && this.recordsets === 0) return outcome.affected;
    if (!type || type.allowsNull || type.kind === 'unknown') return null;
    if (type.allowsUndefined) return undefined;
    throw new NoRowsError(
      'NO_ROWS',
      `No row came back. If that can happen, declare the result as ${typeName(type)} | null.`,
    );
  }

  private results(): object {
    const results = Reflect.construct(this.plan.spec.class ?? Results, []) as Record<string, unknown>;
    this.lists.forEach((list, index) => (results[`set${index + 1}`] = list));
    return results;
  }
}
