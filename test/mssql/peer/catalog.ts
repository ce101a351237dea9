import type { Request } from './requests.js';
import { objects } from './tokens.js';

/** A parameter or column, as `name type[(size)] [words]`. The words are those of T-SQL, in lower case. */
type Field = string;

interface Entry {
  readonly name: string;
  readonly schema?: string;
  /** As in `sys.objects`, with TT for a table type. Default P. */
  readonly type?: string;
  readonly fields?: Field[];
  /** Null where the login may not see it. Default: one with no defaults. */
  readonly definition?: string | null;
  /** Stands for `modify_date`. */
  readonly modified?: number;
  /** For a synonym. */
  readonly base?: string;
}

const fold = (name: string) => name.toLowerCase().replaceAll('_', '');

/** Answers the adapter's catalog queries as Microsoft documents the views. */
export class Catalog {
  private readonly entries: Entry[] = [];

  /** Replaces what has the same name. */
  define(entry: Entry): void {
    const same = this.entries.findIndex(({ name, schema }) => name === entry.name && schema === entry.schema);
    this.entries[same < 0 ? this.entries.length : same] = entry;
  }

  answer({ text, parameters }: Request): Buffer[] | undefined {
    if (!/\bsys\.(?!sp_)/.test(text)) return undefined;
    const value = parameters[0]?.value;
    const entry = this.entries[value - 1];
    if (text.includes('modify_date')) return [objects({ changed: entry.modified ?? 0 })];
    if (text.includes('sys.all_parameters')) return this.parameters(entry);
    if (text.includes('sys.columns')) return [objects(...entry.fields!.map((field) => this.column(field)))];
    if (text.includes('sys.synonyms')) return [objects({ base: entry.base! })];

    const found = this.entries.flatMap(({ name, schema = 'dbo', type = 'P' }, at) => {
      const ofKind = text.includes('sys.table_types') ? type === 'TT' : text.includes(`'${type}'`);
      const named = value === undefined || fold(name) === fold(value);
      return ofKind && named ? { id: at + 1, name, type, schema, home: 'dbo' } : [];
    });
    return [objects(...found)];
  }

  private parameters({ name, type, fields = [], definition }: Entry): Buffer[] {
    const all = type === 'FN' ? [' int output', ...fields] : fields;
    const rows = all.map((field, at) => {
      const { name: own, ...column } = this.column(field);
      const table = this.entries.findIndex((one) => one.type === 'TT' && one.name === column.own_type);
      return {
        ...column,
        position: type === 'FN' ? at : at + 1,
        name: own && `@${own}`,
        is_output: field.includes(' output'),
        is_readonly: field.includes(' readonly'),
        has_default: false,
        table_id: table < 0 ? null : table + 1,
        table_schema: table < 0 ? null : 'dbo',
        table_name: table < 0 ? null : column.own_type,
      };
    });
    const plain = `CREATE PROCEDURE ${name} ${fields.map((field) => `@${field}`).join(', ')} AS RETURN`;
    return [objects(...rows), objects({ definition: definition === undefined ? plain : definition })];
  }

  private column(field: Field) {
    const [, name, type, first = '7', second = '0'] = /^(\S*) (\w+)(?:\((\w+)(?:,(\d+))?\))?/.exec(field)!;
    const isNumber = type === 'decimal' || type === 'numeric';
    return {
      name,
      base_type: type,
      own_type: type,
      max_length: first === 'max' ? -1 : Number(first) * (/^n(var)?char$/.test(type) ? 2 : 1),
      precision: isNumber ? Number(first) : 0,
      scale: Number(isNumber ? second : first) || 0,
      is_nullable: !field.includes(' not null'),
      is_identity: field.includes(' identity'),
      is_computed: field.includes(' computed'),
      default_id: field.includes(' default') ? 1 : 0,
      generated: 0,
      other_code_page: field.includes(' collate') ? 1 : 0,
    };
  }
}
