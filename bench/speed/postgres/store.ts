export interface NewBeer {
  id?: number;
  name: string;
  style: string;
  abv: number;
  breweryId: number;
  inStock: boolean;
  brewedAt: Date;
  notes: string | null;
}

export interface Beer extends NewBeer {
  id: number;
}

export interface Brewery {
  id: number;
  name: string;
  city: string;
}

export interface BeerWithBrewery extends Beer {
  brewery: Brewery;
}

export interface BreweryWithBeers extends Brewery {
  beers: Beer[];
}

/** What every contestant implements. */
export interface Store {
  one(id: number): PromiseLike<Beer>;
  untyped(id: number): PromiseLike<Record<string, unknown>>;
  top(count: number): PromiseLike<Beer[]>;
  page(breweryId: number, size: number, skip: number): PromiseLike<[Beer[], number[]]>;
  name(id: number): PromiseLike<string>;
  withBrewery(count: number): PromiseLike<BeerWithBrewery[]>;
  withBeers(lastBreweryId: number): PromiseLike<BreweryWithBeers[]>;
  insert(beer: NewBeer): PromiseLike<void>;
  update(id: number, abv: number): PromiseLike<number>;
  routine(beerId: number): PromiseLike<Beer>;
  load(beers: NewBeer[]): PromiseLike<unknown>;
  close(): PromiseLike<unknown>;
}

/** The tables that are written are unlogged, so that the disk does not hide the clients. */
export const SCHEMA = `
  CREATE TABLE brewery (id int PRIMARY KEY, name text NOT NULL, city text NOT NULL);
  CREATE UNLOGGED TABLE beer (
    id serial PRIMARY KEY, name text NOT NULL, style text NOT NULL, abv float8 NOT NULL,
    brewery_id int NOT NULL, in_stock boolean NOT NULL, brewed_at timestamptz NOT NULL, notes text);
  CREATE INDEX ON beer (brewery_id, id);
  CREATE UNLOGGED TABLE new_beer (
    id serial, name text NOT NULL, style text NOT NULL, abv float8 NOT NULL,
    brewery_id int NOT NULL, in_stock boolean NOT NULL, brewed_at timestamptz NOT NULL, notes text);
  CREATE UNLOGGED TABLE rating (id int PRIMARY KEY, abv float8 NOT NULL);
  CREATE FUNCTION get_beer(beer_id int) RETURNS SETOF beer STABLE LANGUAGE sql
    AS 'SELECT * FROM beer WHERE id = beer_id';

  INSERT INTO brewery SELECT n, 'Brewery ' || n, 'City ' || n % 40 FROM generate_series(1, 500) n;
  INSERT INTO beer (name, style, abv, brewery_id, in_stock, brewed_at, notes)
    SELECT 'Beer number ' || n, (ARRAY['Lager', 'Stout', 'Pale ale', 'Kölsch', 'Porter'])[n % 5 + 1], 3 + n % 70 / 10.0,
      (n - 1) / 20 + 1, n % 3 > 0, timestamptz '2024-01-01 00:00Z' + n * interval '61.001 seconds',
      CASE WHEN n % 4 > 0 THEN 'Tasted from batch ' || md5(n::text) END
    FROM generate_series(1, 10000) n;
  INSERT INTO rating SELECT n, 5 FROM generate_series(1, 100) n;
  ANALYZE`;

/** The statements of the contestants that take SQL with numbered parameters. */
export const SQL = {
  one: 'SELECT * FROM beer WHERE id = $1',
  top: 'SELECT * FROM beer ORDER BY id LIMIT $1',
  page: 'SELECT * FROM beer WHERE brewery_id = $1 ORDER BY id LIMIT $2 OFFSET $3',
  total: 'SELECT count(*)::int FROM beer WHERE brewery_id = $1',
  name: 'SELECT name FROM beer WHERE id = $1',
  withBrewery: `SELECT b.*, w.name AS brewery_name, w.city FROM beer b JOIN brewery w ON w.id = b.brewery_id
    WHERE b.id <= $1 ORDER BY b.id`,
  breweries: 'SELECT * FROM brewery WHERE id <= $1 ORDER BY id',
  theirBeers: 'SELECT * FROM beer WHERE brewery_id <= $1 ORDER BY brewery_id, id',
  insert: `INSERT INTO new_beer (name, style, abv, brewery_id, in_stock, brewed_at, notes)
    VALUES ($1, $2, $3, $4, $5, $6, $7) RETURNING id`,
  update: 'UPDATE rating SET abv = $2 WHERE id = $1',
  routine: 'SELECT * FROM get_beer($1)',
};

export const POOL_SIZE = 10;

export type JoinedRow = Beer & { breweryName: string; city: string };

export function nestBrewery(row: JoinedRow): BeerWithBrewery {
  const { id, name, style, abv, breweryId, inStock, brewedAt, notes } = row;
  const brewery = { id: breweryId, name: row.breweryName, city: row.city };
  return { id, name, style, abv, breweryId, inStock, brewedAt, notes, brewery };
}

export function attachBeers(breweries: readonly Brewery[], beers: readonly Beer[]): BreweryWithBeers[] {
  const parents = breweries.map(({ id, name, city }): BreweryWithBeers => ({ id, name, city, beers: [] }));
  const byId = new Map(parents.map((parent) => [parent.id, parent]));
  for (const beer of beers) byId.get(beer.breweryId)?.beers.push(beer);
  return parents;
}

export function valuesOf(beer: NewBeer): unknown[] {
  return [beer.name, beer.style, beer.abv, beer.breweryId, beer.inStock, beer.brewedAt, beer.notes];
}

export function* batches<T>(items: T[], size = 1000): Iterable<T[]> {
  for (let at = 0; at < items.length; at += size) yield items.slice(at, at + size);
}
