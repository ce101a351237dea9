import { isRecord } from '../contract/instances.js';
import { type ObjectType, type Type, typeName } from '../contract/type.js';
import type { SentValue, TableColumn } from '../driver/values.js';
import { BindingError } from '../errors.js';
import type { MappingContext } from '../mapping/context.js';
import { membersFor, resolveName } from '../mapping/resolve.js';
import { BoundedCache } from '../support/bounded-cache.js';
import { quoteAll, suggest } from '../support/names.js';
import { sender } from '../values/send.js';
import { describeValue } from '../values/unfit.js';
import { DEEP, shapeOf } from './shapes.js';
import { sourceAt, sourceReader } from './sources.js';

/** `undefined` asks for the column's default. */
export type Row = (SentValue | undefined)[];

/** Takes the record as the one argument of a call. */
type Cell = (args: readonly [unknown]) => SentValue | undefined;

/** Turns records into the rows of a table, a table type or a composite, matching columns by name. */
export class RowWriter {
  private readonly shapes = new BoundedCache<Type, readonly Cell[]>(100);
  private readonly declaredCells?: readonly Cell[];
  private readonly depth: number;

  constructor(
    private readonly columns: readonly TableColumn[],
    declared: Type,
    private readonly site: string,
    private readonly context: MappingContext,
  ) {
    this.depth = reachesDeep(context) ? DEEP : 1;
    if (declared.kind === 'object') this.declaredCells = this.objectCells(declared);
  }

  row(record: unknown): Row {
    const args = [record] as const;
    const cells = this.cellsFor(record);
    const row: Row = new Array(cells.length);
    for (let at = 0; at < cells.length; at++) row[at] = cells[at](args);
    return row;
  }

  private cellsFor(record: unknown): readonly Cell[] {
    if (this.declaredCells && isRecord(record)) return this.declaredCells;
    const type = shapeOf(record ?? null, this.depth);
    if (this.declaredCells || type.kind === 'array') {
      throw new BindingError(
        'INVALID_VALUE',
        `${this.site} has an item that is ${describeValue(record)}. Each must be an object.`,
      );
    }
    return (
      this.shapes.get(type) ??
      this.shapes.set(type, type.kind === 'object' ? this.objectCells(type) : this.valueCells(type))
    );
  }

  private objectCells(type: ObjectType): Cell[] {
    const lookup = { context: this.context, side: 'tables', purpose: 'send' } as const;
    const matches = this.columns.map((column, index) =>
      column.generated ? undefined : resolveName(type, column.name, index, lookup),
    );
    const members = membersFor(type, 'send').map((member) => member.name);
    if (!matches.some(Boolean)) {
      throw new BindingError(
        'MISSING_MEMBER',
        `${this.site} has the columns ${quoteAll(this.columns.map(({ name }) => name))}, and no member of ${type.name} matches any. Its members are ${quoteAll(members)}.`,
      );
    }
    return this.columns.map((column, index): Cell => {
      const path = matches[index]?.path;
      if (!path) return this.unfilled(column, type, members);
      const source = sourceAt({ index: 0, name: '', type }, path);
      const read = sourceReader(source);
      const send = sender(source.type, `${this.site}, column "${column.name}",`, path.at(-1)?.serializer);
      return column.hasDefault ? (args) => send(read(args)) : (args) => send(read(args)) ?? null;
    });
  }

  /** A primitive goes to the one column that needs a value. */
  private valueCells(type: Type): Cell[] {
    const open = this.columns.filter((column) => !column.generated);
    const needy = open.length === 1 ? open : open.filter((column) => !column.hasDefault);
    if (needy.length !== 1) {
      throw new BindingError(
        'INVALID_VALUE',
        `${this.site} has the columns ${quoteAll(open.map(({ name }) => name))}, so a plain value cannot fill a row. Pass objects.`,
      );
    }
    const send = sender(type, this.site);
    return this.columns.map((column): Cell =>
      column === needy[0] ? ([value]) => send(value) ?? null : () => undefined,
    );
  }

  private unfilled(column: TableColumn, type: ObjectType, members: readonly string[]): Cell {
    if (column.hasDefault || column.generated) return () => undefined;
    if (column.nullable !== false) return () => null;
    throw new BindingError(
      'MISSING_MEMBER',
      `${this.site} needs a value for column "${column.name}", and ${typeName(type)} has no such member.` +
        (suggest(column.name, members) || ' Add one, or give the column a default.'),
    );
  }
}

/** Whether rules may bind a name to a member of a member. */
export function reachesDeep({ rules }: MappingContext): boolean {
  return rules.some((rule) => rule.mapper ?? rule.bindsChildren);
}
