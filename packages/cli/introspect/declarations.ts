import type { RoutineParameter } from '../../core/driver/catalog.js';
import type { Column, TableColumn, ValueKind } from '../../core/driver/values.js';
import { Identifiers, memberName, pascalCase } from './identifiers.js';

/** Types that every value of the column fits, with no digit lost. */
const READ: Record<ValueKind, string> = {
  integer: 'number',
  decimal: 'string',
  float: 'number',
  boolean: 'boolean',
  text: 'string',
  uuid: 'string',
  time: 'string',
  date: 'Date',
  timestamp: 'Date',
  bytes: 'Uint8Array',
  json: 'unknown',
  array: 'unknown[]',
  dynamic: 'unknown',
};

const USED_NAMES = ['Date', 'InOut', 'Out', 'Promise', 'Record', 'Results', 'Uint8Array'];

export function readType({ kind, element, wide }: Column): string {
  const type = (of: ValueKind): string => (of === 'integer' && wide ? 'bigint' : READ[of]);
  return kind === 'array' && element ? listOf(orNull(type(element))) : type(kind);
}

/** As `readType`, but a plain number will do for any numeric type. */
export function sentType({ kind, element, wide }: Column): string {
  const type = (of: ValueKind): string =>
    of === 'decimal' ? 'number | string' : of === 'integer' && wide ? 'number | bigint' : READ[of];
  return kind === 'array' && element ? `readonly ${listOf(orNull(type(element)))}` : type(kind);
}

/** Null is allowed unless the database says that it cannot happen. */
export function columnType(column: Column): string {
  return column.nullable === false ? readType(column) : orNull(readType(column));
}

export function orNull(type: string): string {
  return type === 'unknown' ? type : `${type} | null`;
}

export function listOf(type: string): string {
  return type.includes(' | ') ? `(${type})[]` : `${type}[]`;
}

/** The row types and table types of a module. */
export class Declarations {
  readonly names = new Identifiers(USED_NAMES);
  readonly imports = new Set<string>();
  readonly tableTypes: string[] = [];
  readonly rowTypes: string[] = [];
  private readonly tableTypeNames = new Map<string, string>();

  imported(name: string): string {
    this.imports.add(name);
    return name;
  }

  /** Declares the type of a row, and gives its name. Columns that have no name of their own make a tuple. */
  row(wanted: string, columns: readonly Column[]): string {
    const name = this.names.take(wanted);
    const names = columns.map((column) => column.name);
    if (names.includes('') || new Set(names).size < names.length) {
      this.rowTypes.push(`export type ${name} = [${columns.map(columnType).join(', ')}];`);
    } else {
      const members = columns.map((column) => `${memberName(column.name, names)}: ${columnType(column)}`);
      this.rowTypes.push(interfaceOf(name, members));
    }
    return name;
  }

  /** Declares a table type or a composite, once, and gives its name. */
  table({ typeName }: RoutineParameter, columns: readonly TableColumn[]): string {
    const own = typeName.replace(/\[\]$/, '');
    let name = this.tableTypeNames.get(own);
    if (name) return name;
    name = this.names.take(pascalCase(own.split('.').at(-1) as string), 'Table');
    this.tableTypeNames.set(own, name);
    const names = columns.map((column) => column.name);
    const members = columns
      .filter((column) => !column.generated)
      .map((column) => {
        const nullable = column.nullable !== false;
        const type = nullable ? orNull(sentType(column)) : sentType(column);
        return `${memberName(column.name, names)}${nullable || column.hasDefault ? '?' : ''}: ${type}`;
      });
    this.tableTypes.push(interfaceOf(name, members));
    return name;
  }
}

function interfaceOf(name: string, members: readonly string[]): string {
  return `export interface ${name} {\n${members.map((member) => `  ${member};\n`).join('')}}`;
}
