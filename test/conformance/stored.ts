import type { TestDatabase } from '../support/index.js';

let tables = 0;

/** Stores a SQL literal in a new column of that type, and gives the query that reads it back as `amount`. */
export async function stored(db: TestDatabase, type: string, literal: string): Promise<string> {
  const table = `stored_${++tables}`;
  await db.run(`CREATE TABLE ${table} (amount ${type})`, `INSERT INTO ${table} VALUES (${literal})`);
  return `SELECT amount FROM ${table}`;
}
