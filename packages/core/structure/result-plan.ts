import { type Type, UNKNOWN } from '../contract/type.js';
import type { Column } from '../driver/values.js';
import { ContractError } from '../errors.js';
import type { MappingContext } from '../mapping/context.js';
import { sameColumns } from '../reading/columns.js';
import { layoutFor } from '../reading/layout.js';
import { StructureValue } from './builders.js';
import { childStage } from './children.js';
import { listStage, type Stage } from './collector.js';
import { Parents } from './parents.js';
import { type ChildSpec, ownerOf, type ResultSpec, type SetSpec } from './spec.js';
import { togetherStage } from './together.js';

interface Planned {
  readonly columns: readonly Column[];
  readonly keyLength: number;
  readonly stage: Stage;
}

/** Plans each recordset of a result, and keeps the plan for as long as its columns stay the same. */
export class ResultPlan {
  private readonly planned: (Planned | undefined)[] = [];
  private readonly parents: (Parents | undefined)[] = [];

  constructor(
    readonly spec: ResultSpec,
    readonly context: MappingContext,
  ) {}

  /** The plan for a call that was given a structure. */
  withStructure(structure: unknown): ResultPlan {
    if (structure instanceof StructureValue) return new ResultPlan(structure.spec, this.context);
    throw new ContractError('INVALID_STRUCTURE', 'The structure must be made by returns() or returnsSingle().');
  }

  /** `roots` is the list that children belong to. */
  stage(index: number, columns: readonly Column[], roots?: readonly unknown[]): Stage {
    const set = this.spec.sets[index] as SetSpec;
    const last = this.planned[index];
    const keyLength = typeof set.child?.id === 'function' ? this.keyLength(index, set.child.id, roots) : 1;
    if (last && last.keyLength === keyLength && sameColumns(last.columns, columns)) return last.stage;
    const stage = this.plan(set, index, columns, keyLength);
    this.planned[index] = { columns, keyLength, stage };
    return stage;
  }

  parentsOf(index: number): Parents {
    const { sets } = this.spec;
    const { child, records } = sets[index] as SetSpec;
    const root: Type = ownerOf(sets, index)?.records.types[0] ?? UNKNOWN;
    return (this.parents[index] ??= new Parents(
      child as ChildSpec,
      root,
      records.types[0],
      this.context.strict,
    ));
  }

  private plan(set: SetSpec, index: number, columns: readonly Column[], keyLength: number): Stage {
    const { context } = this;
    const { records, child } = set;
    const single = this.spec.shape === 'single';
    if (child && records.together) {
      throw new ContractError(
        'INVALID_STRUCTURE',
        'Children cannot be read together. Give each level a recordset of its own, with "parents".',
      );
    }
    if (child) {
      const parents = this.parentsOf(index);
      const singleParent = single && parents.onePerRoot;
      return childStage({ spec: child, records, columns, context, parents, singleParent, keyLength });
    }
    const layout = layoutFor(records, columns, context);
    const limit = single ? 1 : Infinity;
    const folds = records.together && layout.problems.length === 0;
    return folds ? togetherStage(layout, set.id, limit, context.strict) : listStage(layout, limit);
  }

  /** Only a parent can tell how many parts a key function gives. */
  private keyLength(index: number, id: (parent: never) => unknown, roots: readonly unknown[] = []): number {
    const [parent] = this.parentsOf(index).of(roots);
    const key = parent && id(parent as never);
    return Array.isArray(key) ? key.length : 1;
  }
}
