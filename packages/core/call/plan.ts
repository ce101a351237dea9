import { Binder } from '../binding/binder.js';
import type { Target } from '../binding/binding.js';
import type { Args } from '../binding/sources.js';
import type { Database } from '../connection/database.js';
import type { Visit } from '../connection/visit.js';
import { isRecord } from '../contract/instances.js';
import { elementOf, isScalar } from '../contract/type.js';
import type { MappingContext } from '../mapping/context.js';
import { ResultPlan } from '../structure/result-plan.js';
import { Merger } from './merge.js';
import type { Method } from './method.js';
import { forgetRoutine, loadTarget } from './target.js';

/** A method on one database. It decides what it can once, and again when the rules or the routine change. */
export class Plan {
  context: MappingContext;
  private mappingVersion: number;
  private schemaVersion = 0;
  private loaded: Binder | undefined = undefined;
  private result: ResultPlan;
  private oneRecord: Plan | undefined;
  private merging: Merger | undefined;

  constructor(
    readonly method: Method,
    readonly database: Database,
  ) {
    this.mappingVersion = database.mappingVersion;
    this.context = database.mappingContext(method.command);
    this.result = new ResultPlan(method.result, this.context);
  }

  /** It waits only where it has to ask the catalog. */
  binder(visit: Visit): Binder | Promise<Binder> {
    const { database } = this;
    if (this.mappingVersion !== database.mappingVersion) this.applyNewRules();
    const { loaded } = this;
    if (loaded && (this.schemaVersion === database.schemaVersion || !loaded.target.usesCatalog))
      return loaded;
    this.loaded = undefined;
    const { schemaVersion } = database;
    const keep = (target: Target): Binder => {
      this.schemaVersion = schemaVersion;
      return (this.loaded = new Binder(this.method, target, this.context));
    };
    const target = loadTarget(this.method, database, visit.session.catalog);
    return target instanceof Promise ? visit.guard(target).then(keep) : keep(target);
  }

  get merger(): Merger {
    return (this.merging ??= new Merger(elementOf(this.method.arguments[0].type), this.context));
  }

  /** Drops what the catalog said. False where it had said nothing. */
  forgetCatalog(): boolean {
    if (!this.loaded?.target.usesCatalog) return false;
    this.loaded = this.oneRecord = undefined;
    forgetRoutine(this.method, this.database);
    return true;
  }

  /** `structure` is the `returns` argument, if there is one. */
  resultPlan(structure?: unknown): ResultPlan {
    return structure === undefined || structure === null ? this.result : this.result.withStructure(structure);
  }

  /** The plan for each record of the first argument, where the command does not take that list whole. */
  forEachRecord(binder: Binder, args?: Args): Plan | undefined {
    if (!this.method.writes) return undefined;
    const [first, ...others] = this.method.arguments;
    const list = args ? args[first.index] : first.type.kind === 'array' && [];
    const type = elementOf(first.type);
    if (!Array.isArray(list) || isScalar(type) || (list.length > 0 && !isRecord(list[0]))) return undefined;
    if (binder.takesWhole(first, list)) return undefined;
    const record = { ...first, type, record: true, lone: false };
    return (this.oneRecord ??= new Plan(
      { ...this.method, writes: false, arguments: [record, ...others] },
      this.database,
    ));
  }

  private applyNewRules(): void {
    this.mappingVersion = this.database.mappingVersion;
    this.context = this.database.mappingContext(this.method.command);
    this.result = new ResultPlan(this.method.result, this.context);
    this.merging = undefined;
    this.loaded &&= new Binder(this.method, this.loaded.target, this.context);
  }
}
