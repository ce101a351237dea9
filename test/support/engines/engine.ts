import { randomBytes } from 'node:crypto';
import type { Connection, ConnectOptions } from 'sqlface';

export type Dialect = 'postgres' | 'mysql' | 'sqlite' | 'mssql';

/** What really answers, which only the server can tell. */
export type Engine =
  'postgres' | 'pglite' | 'pgbouncer' | 'mysql' | 'mariadb' | 'sqlite' | 'sqlserver' | 'babelfish';

/** A database of our own, managed through the plain driver. One lasts the whole run. */
export interface Scratch {
  readonly engine: Engine;
  /** For `connect`. */
  readonly url: string;
  /** Where `connect(url)` would not reach this database, or not in the way under test. */
  connect?(options?: ConnectOptions): Promise<Connection>;
  /** Drops everything in it. */
  empty(): Promise<void>;
  drop(): Promise<void>;
}

export const randomName = () => `sqlface_${randomBytes(6).toString('hex')}`;

export function withDatabase(url: string, database: string): string {
  return Object.assign(new URL(url), { pathname: `/${database}` }).href;
}
