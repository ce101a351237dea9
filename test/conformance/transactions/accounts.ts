import type { Commands, Transaction } from 'sqlface';
import type { TestDatabase } from '../../support/index.js';

export interface IAccounts {
  /** @sql UPDATE account SET balance = balance + @amount WHERE id = @id */
  add(id: number, amount: number, commandTimeout?: number, signal?: AbortSignal): Promise<void>;
  /** @sql SELECT balance FROM account ORDER BY id */
  balances(): Promise<number[]>;
  /** @sql INSERT INTO account (id, balance) VALUES (@id, 0) */
  create(id: number): Promise<void>;
  /** @sql INSERT INTO note (body) VALUES (@body) */
  note(body: string, transaction?: Transaction): Promise<void>;
  /** @sql SELECT body FROM note ORDER BY id */
  notes(): Promise<string[]>;
}

/** Before each test, accounts 1 and 2 hold 100 each, and there are no notes. */
export function setUpAccounts(db: TestDatabase) {
  db.setUp(
    'CREATE TABLE account (id int PRIMARY KEY, balance int NOT NULL)',
    `CREATE TABLE note (id ${db.types.key}, body ${db.types.string} NOT NULL)`,
  );
  beforeEach(() =>
    db.conn.execute('DELETE FROM note; DELETE FROM account; INSERT INTO account VALUES (1, 100), (2, 100)'),
  );
  return {
    balances: () => db.conn.as<IAccounts>().balances(),
    notes: () => db.conn.as<IAccounts>().notes(),
    /** Locks account 1 from another connection, until it is disposed of. */
    async lock() {
      const transaction = await db.conn.beginTransaction();
      await transaction.as<IAccounts>().add(1, 1000);
      return transaction;
    },
  };
}

export function sessionId(db: TestDatabase, on: Commands): Promise<number> {
  const id = db.pick({ postgres: 'pg_backend_pid()', mysql: 'CONNECTION_ID()', mssql: '@@SPID' });
  return on.scalar<number>(`SELECT ${id}`);
}

/** A promise that the test itself fulfils. */
export function gate() {
  let open!: () => void;
  return Object.assign(new Promise<void>((resolve) => (open = resolve)), { open });
}

export const upTo = (length: number) => Array.from({ length }, (_, n) => n);
