import type { ColumnUse, Outcome, ResultSink, RowSink } from '../../core/driver/session.js';
import type { Column } from '../../core/driver/values.js';
import type { PgRoutine } from '../catalog/routines.js';

const usesByColumns = new WeakMap<readonly Column[], readonly ColumnUse[]>();

/** Text loses nothing, whichever of the row and the outputs wants it. */
function everyColumn(columns: readonly Column[]): readonly ColumnUse[] {
  let uses = usesByColumns.get(columns);
  if (!uses) usesByColumns.set(columns, (uses = columns.map(() => 'text')));
  return uses;
}

export function isCursor(column: Column): boolean {
  return column.typeName === 'refcursor' || column.typeName === 'refcursor[]';
}

export function isVoid(columns: readonly Column[]): boolean {
  return columns.length === 1 && columns[0].typeName === 'void';
}

/** Takes the outputs and the cursors' names from a routine's rows. Rows that are only `void` or hold cursors are no recordset. */
export class RoutineSink implements ResultSink {
  outputs: Outcome['outputs'];
  readonly cursors: (string | null)[] = [];

  constructor(
    private readonly routine: PgRoutine,
    private readonly sink: ResultSink,
  ) {}

  recordset(columns: readonly Column[]): RowSink {
    const { hasOutputs, returnsCursors } = this.routine;
    const rows = returnsCursors || isVoid(columns) ? undefined : this.sink.recordset(columns);
    if (rows && !hasOutputs) return rows;
    return {
      uses: everyColumn(columns),
      row: (values) => {
        if (hasOutputs) this.outputs = { columns, values: [...values] };
        if (returnsCursors)
          this.cursors.push(...(values.filter((_, at) => isCursor(columns[at])).flat() as string[]));
        rows?.row(values);
      },
    };
  }
}
