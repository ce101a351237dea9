import type { TestDatabase } from '../../support/index.js';

/** Tests only read these tables. Glass 91 has no beer, and glass 92 a NULL one. */
export function setUpPub(db: TestDatabase): void {
  const name = `name ${db.types.string} NOT NULL`;
  db.setUp(`
    CREATE TABLE brewery (id int PRIMARY KEY, ${name});
    CREATE TABLE beer (id int PRIMARY KEY, ${name}, brewery_id int);
    CREATE TABLE glass (id int PRIMARY KEY, ${name}, beer_id int);
    CREATE TABLE orders (id int PRIMARY KEY, ${name});
    CREATE TABLE sampler (id int PRIMARY KEY, ${name}, order_id int NOT NULL);
    CREATE TABLE sampler_beer (sampler_id int NOT NULL, beer_id int NOT NULL);
    INSERT INTO brewery VALUES (100, 'North'), (200, 'South');
    INSERT INTO beer VALUES (1, 'Harbour', 100), (2, 'Midnight', 200), (3, 'Tailwind', NULL);
    INSERT INTO glass VALUES (11, 'Pint', 1), (12, 'Tulip', 1), (21, 'Snifter', 2), (91, 'Stray', 9), (92, 'Loose', NULL);
    INSERT INTO orders VALUES (1, 'Ann'), (2, 'Bob'), (3, 'Cy');
    INSERT INTO sampler VALUES (10, 'Pale', 1), (20, 'Mixed', 2), (30, 'Empty', 1);
    INSERT INTO sampler_beer VALUES (10, 1), (10, 3), (20, 1), (20, 2);`);
}

export interface Named {
  id: number;
  name: string;
}

const named = (id: number, name: string): Named => ({ id, name });

export const [north, south] = [named(100, 'North'), named(200, 'South')];
export const [harbour, midnight, tailwind] = [
  named(1, 'Harbour'),
  named(2, 'Midnight'),
  named(3, 'Tailwind'),
];
export const [pint, tulip, snifter] = [named(11, 'Pint'), named(12, 'Tulip'), named(21, 'Snifter')];

export const beersWithGlasses = [
  { ...harbour, glasses: [pint, tulip] },
  { ...midnight, glasses: [snifter] },
  { ...tailwind, glasses: [] },
];

export const ordersWithBeers = [
  {
    ...named(1, 'Ann'),
    samplers: [
      { ...named(10, 'Pale'), beers: [harbour, tailwind] },
      { ...named(30, 'Empty'), beers: [] },
    ],
  },
  { ...named(2, 'Bob'), samplers: [{ ...named(20, 'Mixed'), beers: [harbour, midnight] }] },
  { ...named(3, 'Cy'), samplers: [] },
];

export const BEERS = 'SELECT id, name FROM beer ORDER BY id';
export const GLASSES = 'SELECT beer_id, id, name FROM glass ORDER BY id';

/** For each parent, the ids of its children. */
export function idsIn<T>(parents: readonly T[], children: (parent: T) => readonly { id: unknown }[]) {
  return parents.map((parent) => children(parent).map((child) => child.id));
}
