import type { Description } from '../core/driver/session.js';
import { scan } from '../core/sql/scanner.js';
import { syntax } from './names.js';
import type { Outline } from './commands/command.js';
import { errorsOf } from './errors.js';
import { identify } from './server.js';
import { typeOf } from './catalog/types.js';
import { columnOf } from './values/sql-type.js';
import type { Link } from './wire/link.js';
import { argument, declare, procedureCall } from './wire/requests.js';

interface DescribedColumn {
  readonly name: string | null;
  readonly is_hidden: boolean;
  readonly is_nullable: boolean;
  /** With its size: `varchar(20)`. */
  readonly system_type_name: string | null;
  readonly assembly_qualified_type_name: string | null;
  readonly max_length: number;
  readonly precision: number;
  readonly scale: number;
}

/** The batch compiles, but its first recordset depends on running it: dynamic SQL, temporary tables, branches. */
const isUndecidable = (number: number): boolean =>
  (number >= 11509 && number <= 11528) || [11530, 11550, 11551].includes(number);
/** It follows the errors that it speaks of. Alone, the batch only ever raises an error of its own. */
const ALWAYS_FAILS = 11529;
const INVALID_OBJECT = 208;
/** A parameter has a type that its place does not take. */
const WRONG_TYPE = [206, 257, 402, 1060, 8116, 8117, 10743];

export async function describe(link: Link, { sql, args, guessed, partial }: Outline): Promise<Description> {
  const { babelfish } = await identify(link);
  const inputs = [argument('tsql', sql), ...(args.length ? [argument('params', declare(args))] : [])];
  let rows: DescribedColumn[];
  try {
    // Babelfish ignores the parameters, and describes only a lone SELECT.
    const request = procedureCall(
      'sys.sp_describe_first_result_set',
      babelfish ? [argument('tsql', withNulls(sql, args))] : inputs,
    );
    [rows = []] = await link.select<DescribedColumn[][]>(request);
  } catch (error) {
    const reason = errorsOf(error).find(
      ({ number = 0, message }, index) =>
        isUndecidable(number) ||
        (number === ALWAYS_FAILS && index === 0) ||
        (number === INVALID_OBJECT && /['"]#/.test(message)) ||
        (guessed && WRONG_TYPE.includes(number)),
    );
    if (reason) return { unchecked: reason.message };
    throw error;
  }
  if (babelfish && rows.length === 0) return { unchecked: 'Babelfish describes only a single SELECT.' };

  const columns = rows
    .filter((row) => !row.is_hidden)
    .map((row) => {
      const base = row.assembly_qualified_type_name
        ? null
        : (row.system_type_name?.replace(/\(.*/, '') ?? null);
      return columnOf(row.name ?? '', typeOf({ ...row, base_type: base, own_type: null }), row.is_nullable);
    });
  // With no first recordset there is no later one.
  return columns.length ? { recordsets: [columns], partial } : { recordsets: [] };
}

function withNulls(sql: string, args: Outline['args']): string {
  const types = new Map(args.map(({ name, encoder }) => [`@${name}`, encoder.declaration]));
  return scan(sql, syntax)
    .map(({ text }) => (types.has(text) ? `CAST(NULL AS ${types.get(text)})` : text))
    .join('');
}
