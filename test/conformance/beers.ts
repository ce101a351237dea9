import type { TestDatabase } from '../support/index.js';

export interface Beer {
  id: number;
  name: string;
  style: string;
}

export const beers: Beer[] = [
  { id: 1, name: 'Harbour', style: 'ipa' },
  { id: 2, name: 'Midnight', style: 'stout' },
  { id: 3, name: 'Tailwind', style: 'ipa' },
];
export const [harbour, midnight, tailwind] = beers;

/** The table `beer`, holding `beers`. Tests only read it. */
export function setUpBeers(db: TestDatabase): void {
  db.setUp(
    `CREATE TABLE beer (id int PRIMARY KEY, name ${db.types.string} NOT NULL, style ${db.types.string} NOT NULL)`,
    `INSERT INTO beer VALUES ${beers.map((beer) => `(${beer.id}, '${beer.name}', '${beer.style}')`)}`,
  );
}

export interface Brew {
  id?: number;
  name: string;
  stage?: string;
}

/** The table `brew`, with a generated key and a unique name. It is empty before each test. */
export function setUpBrews(db: TestDatabase) {
  const { key, string } = db.types;
  db.setUp(
    `CREATE TABLE brew (id ${key}, name ${string} NOT NULL UNIQUE, stage ${string} NOT NULL DEFAULT 'mash')`,
  );
  beforeEach(() => db.conn.execute('DELETE FROM brew'));
  return {
    names: () => db.conn.query<string>('SELECT name FROM brew ORDER BY id'),
    rows: () => db.conn.query<Brew>('SELECT id, name, stage FROM brew ORDER BY id'),
  };
}
