import type { TestDatabase } from '../support/index.js';

/** The view `series`, with the numbers `n` from 0 to 9,999 in no set order. */
export function setUpSeries(db: TestDatabase): void {
  db.setUp(
    'CREATE TABLE digit (d int PRIMARY KEY)',
    'INSERT INTO digit VALUES (0), (1), (2), (3), (4), (5), (6), (7), (8), (9)',
    'CREATE VIEW series AS SELECT a.d + 10 * b.d + 100 * c.d + 1000 * e.d AS n FROM digit a, digit b, digit c, digit e',
  );
}

export async function collect<T>(rows: AsyncIterable<T>): Promise<T[]> {
  const list: T[] = [];
  for await (const row of rows) list.push(row);
  return list;
}
