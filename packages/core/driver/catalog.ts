import type { Column, TableColumn } from './values.js';

/** A name as the user wrote it, without its quotes. */
export interface QualifiedName {
  readonly database?: string;
  readonly schema?: string;
  readonly name: string;
}

/** `name` has no `@`, and is empty for an unnamed parameter. */
export interface RoutineParameter extends Column {
  /** An `inout` parameter with no value and no default is sent NULL. */
  readonly direction: 'in' | 'out' | 'inout';
  readonly hasDefault: boolean;
  /**
   * Present for a table type, a composite or an array of composites, whose value is then a TableValue.
   * The kind is `array`, except for a lone composite, whose TableValue has one row.
   */
  readonly columns?: readonly TableColumn[];
}

/** A driver extends this with whatever it needs to make the call. */
export interface Routine {
  readonly schema: string;
  readonly name: string;
  readonly parameters: readonly RoutineParameter[];
  /** `value` for a scalar function, `row` and `rows` for other functions, `unknown` for a procedure. */
  readonly returns: 'nothing' | 'value' | 'row' | 'rows' | 'unknown';
}

export interface Table {
  readonly schema: string;
  readonly name: string;
  readonly columns: readonly TableColumn[];
}

/** Look-ups match names and schemas ignoring case and underscores (see `fold`); core picks among the matches. */
export interface Catalog {
  /** With no schema: the matches that an unqualified call can see, less those that an earlier schema hides. */
  findRoutines(name: QualifiedName): Promise<Routine[]>;
  /** The users' routines in a schema, or those that an unqualified call can see. */
  listRoutines(schema: string | undefined): Promise<QualifiedName[]>;
  /** The users' schemas, where one database has several. */
  listSchemas?(): Promise<string[]>;
  /** Temporary tables too. */
  findTables(name: QualifiedName): Promise<Table[]>;
  /** Present where SQL text can take a table-valued parameter. */
  findTableTypes?(name: QualifiedName): Promise<Table[]>;
}
