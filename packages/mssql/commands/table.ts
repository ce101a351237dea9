import { TableValue } from '../../core/driver/values.js';
import type { TypedColumn, TypedTable } from '../catalog/tables.js';
import { quote, quotePath } from '../names.js';
import type { Server } from '../server.js';
import { encoderFor } from '../values/encode.js';
import type { Encoder } from '../values/encoder.js';
import { NVARCHAR_MAX } from '../values/infer.js';
import { Refusal, explainRefusal } from '../values/refusal.js';
import { TYPE } from '../wire/protocol.js';
import type { Argument } from '../wire/requests.js';
import { type Draft, OWN } from './command.js';
import { jsonColumn, toJsonValue } from './json-values.js';

type Row = readonly unknown[];

export interface TableParameter {
  readonly name: string;
  readonly label: string;
  readonly type: TypedTable;
}

const FLAG = { nullable: 0x001, useDefault: 0x200 };
const [END, ROW] = [0, 1];

function rowsOf(value: unknown, label: string): readonly Row[] {
  if (value === null || value === undefined) return [];
  if (value instanceof TableValue) return value.rows;
  throw explainRefusal(new Refusal('is not a list'), `The table-valued parameter "${label}"`);
}

function isLeftToServer(column: TypedColumn, value: unknown): boolean {
  return column.generated || (column.hasDefault && value === undefined);
}

function explainCell(error: unknown, label: string, column: TypedColumn, row: number): unknown {
  return explainRefusal(error, `Column "${column.name}" of "${label}", at index ${row},`, column.typeName);
}

/** The protocol can leave a column to the server only in all rows or in none. */
export function fitsProtocol({ type, label }: TableParameter, value: unknown, server: Server): boolean {
  const rows = rowsOf(value, label);
  return type.columns.every((column, at) => {
    if (!server.babelfish) {
      return rows.every((row) => isLeftToServer(column, row[at]) === isLeftToServer(column, rows[0][at]));
    }
    // Babelfish cannot at all. It also fails on a zone, and pastes `nvarchar` values into SQL unescaped.
    const pasted = encoderFor(column.type).declaration.startsWith('nvarchar');
    const unsafe = (cell: unknown): boolean =>
      pasted && cell !== null && (typeof cell === 'object' || /['\\]/.test(`${cell}`));
    return (
      column.type.name !== 'datetimeoffset' &&
      !rows.some((row) => isLeftToServer(column, row[at]) || unsafe(row[at]))
    );
  });
}

/** A table-valued parameter as the protocol has it. */
export function tableArgument({ name, label, type }: TableParameter, value: unknown): Argument {
  const rows = rowsOf(value, label);
  const { columns } = type;
  const encoders = columns.map((column) => encoderFor(column.type));
  const left = columns.map((column, at) => isLeftToServer(column, rows.length ? rows[0][at] : null));
  const encoder: Encoder = {
    declaration: `${quotePath(type.schema, type.name)} READONLY`,
    writeType(out) {
      out.u8(TYPE.table).name('').name(type.schema).name(type.name).u16(columns.length);
      encoders.forEach((cell, at) => {
        cell.writeType(out.u32(0).u16(FLAG.nullable | (left[at] ? FLAG.useDefault : 0)));
        out.name('');
      });
      out.u8(END);
    },
    writeValue(out) {
      let [index, at] = [0, 0];
      try {
        for (; index < rows.length; index++) {
          out.u8(ROW);
          for (at = 0; at < columns.length; at++)
            if (!left[at]) encoders[at].writeValue(out, rows[index][at]);
        }
      } catch (error) {
        throw explainCell(error, label, columns[at], index);
      }
      out.u8(END);
    },
  };
  return { name, label, encoder, value: rows };
}

/** Adds the table to the draft as the variable `name`: a parameter where it can be, else one that the prelude fills. */
export function addTable(parameter: TableParameter, value: unknown, draft: Draft, server: Server): void {
  if (fitsProtocol(parameter, value, server)) draft.args.push(tableArgument(parameter, value));
  else fillVariable(parameter, rowsOf(value, parameter.label), draft, server);
}

/** Each run of rows that supply the same columns is one INSERT, and the runs go in order, as identities must. */
function fillVariable(
  { name, label, type }: TableParameter,
  rows: readonly Row[],
  draft: Draft,
  server: Server,
): void {
  const own = `${OWN}${draft.args.length}`;
  const forms = new Map<string, number>();
  const inserts: string[] = [];
  const runs: [form: number, rows: Row[]][] = [];
  for (const row of rows) {
    const supplied = type.columns.filter((column, at) => !isLeftToServer(column, row[at]));
    const key = supplied.map((column) => quote(column.name)).join(', ');
    if (!forms.has(key)) forms.set(key, inserts.push(insertSql(name, key, supplied, type, own, server)) - 1);
    if (runs.at(-1)?.[0] !== forms.get(key) || !key) runs.push([forms.get(key)!, []]);
    runs.at(-1)![1].push(row);
  }

  const json = encoderFor(NVARCHAR_MAX);
  const writeValue: Encoder['writeValue'] = (out) => {
    let index = -1;
    const cell = (column: TypedColumn, value: unknown): unknown => {
      try {
        return column.generated ? null : toJsonValue(column.type, value, out.collation);
      } catch (error) {
        throw explainCell(error, label, column, index);
      }
    };
    const numbered = (row: Row): Row => [++index, ...type.columns.map((column, at) => cell(column, row[at]))];
    json.writeValue(out, JSON.stringify(runs.map(([form, run]) => [form, run.map(numbered)])));
  };
  draft.args.push({ name: own, label, encoder: { ...json, writeValue }, value: rows });

  const fetch = `FETCH NEXT FROM ${own}_runs INTO @${own}_form, @${own}_rows;`;
  draft.prelude +=
    `DECLARE @${name} ${quotePath(type.schema, type.name)}; DECLARE @${own}_form int, @${own}_rows nvarchar(max); ` +
    `DECLARE ${own}_runs CURSOR LOCAL FAST_FORWARD FOR SELECT form, run FROM OPENJSON(@${own}) ` +
    `WITH (form int '$[0]', run nvarchar(max) '$[1]' AS JSON); ` +
    `SET NOCOUNT ON; BEGIN TRY OPEN ${own}_runs; ${fetch} WHILE @@FETCH_STATUS = 0 BEGIN ` +
    inserts.map((insert, form) => `IF @${own}_form = ${form} ${insert}; `).join('') +
    `${fetch} END; CLOSE ${own}_runs; DEALLOCATE ${own}_runs; END TRY BEGIN CATCH SET NOCOUNT OFF; THROW; END CATCH; SET NOCOUNT OFF; `;
}

function insertSql(
  variable: string,
  names: string,
  supplied: TypedColumn[],
  type: TypedTable,
  own: string,
  server: Server,
): string {
  if (supplied.length === 0) return `INSERT INTO @${variable} DEFAULT VALUES`;
  const cells = supplied.map((column) => {
    const at = type.columns.indexOf(column) + 1;
    return jsonColumn(`c${at}`, `$[${at}]`, column.type, server);
  });
  return (
    `INSERT INTO @${variable} (${names}) SELECT ${cells.map(([, selected]) => selected).join(', ')} ` +
    `FROM OPENJSON(@${own}_rows) WITH (c0 int '$[0]', ${cells.map(([column]) => column).join(', ')}) ORDER BY c0`
  );
}
