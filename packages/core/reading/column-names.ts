import type { ObjectType, Type } from '../contract/type.js';
import type { Column } from '../driver/values.js';
import { type Lookup, type Match, overrideFor, resolveName, rewriteName } from '../mapping/resolve.js';

/** Stands for a row with no declared members, so that the global rules apply to it. */
const ANY_ROW: ObjectType = { kind: 'object', name: 'object', id: '', bases: [], members: [], arguments: [] };

/** What the names of one recordset's columns mean. Rules and mappers are asked once for each column and type. */
export class ColumnNames {
  private readonly matches = new Map<ObjectType, Map<number, Match | undefined>>();
  private readonly names = new Map<ObjectType, Map<number, string>>();

  constructor(
    readonly columns: readonly Column[],
    readonly lookup: Lookup,
  ) {}

  match(index: number, type: ObjectType): Match | undefined {
    const { name } = this.columns[index];
    return once(this.matches, type, index, () =>
      resolveName(type, name, index, this.lookup, () => this.rewritten(index, type)),
    );
  }

  /** The name after the query's overrides, or else after the rules. */
  rewritten(index: number, type?: Type): string {
    const { name } = this.columns[index];
    const owner = type?.kind === 'object' ? type : ANY_ROW;
    return once(
      this.names,
      owner,
      index,
      () => overrideFor(name, this.lookup) ?? rewriteName(owner, name, this.lookup),
    );
  }
}

function once<T>(known: Map<ObjectType, Map<number, T>>, type: ObjectType, index: number, make: () => T): T {
  const byIndex = known.get(type) ?? new Map<number, T>();
  known.set(type, byIndex);
  if (!byIndex.has(index)) byIndex.set(index, make());
  return byIndex.get(index) as T;
}
