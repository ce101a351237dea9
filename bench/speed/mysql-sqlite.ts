// The schema, repository and work that the MySQL and SQLite suites share. Each adds its bare driver.
import type { Connection } from 'sqlface';
import type { Contestant, Target, Work } from './suite.js';

export interface Beer {
  id: number;
  breweryId: number;
  name: string;
  style: string;
  abv: number;
  ibu: number | null;
  onTap: boolean;
  brewedAt: Date;
}
export interface Brewery {
  id: number;
  name: string;
}
export interface Review {
  id?: number;
  beerId: number;
  text: string;
}

export interface Beers {
  /** @sql SELECT id, breweryId, name, style, abv, ibu, onTap, brewedAt FROM beer WHERE id = @id */
  get(id: number): Promise<Beer>;
  /** @sql SELECT id, name FROM brewery WHERE id = @id */
  untyped(id: number): Promise<Record<string, unknown>>;
  /** @sql SELECT id, breweryId, name, style, abv, ibu, onTap, brewedAt FROM beer ORDER BY id LIMIT @count */
  top(count: number): Promise<Beer[]>;
  /**
   * @sql SELECT id, breweryId, name, style, abv, ibu, onTap, brewedAt FROM beer WHERE breweryId = @breweryId
   *      ORDER BY id LIMIT 10; SELECT count(*) AS total FROM beer WHERE breweryId = @breweryId
   */
  page(breweryId: number): Promise<[Beer[], number[]]>;
  /** @sql SELECT count(*) AS total FROM beer WHERE breweryId = @breweryId */
  count(breweryId: number): Promise<number>;
  /**
   * @sql SELECT b.id, b.name, w.id, w.name FROM beer b JOIN brewery w ON w.id = b.breweryId WHERE b.id <= @last ORDER BY b.id
   * @recordset 0 Label, Brewery
   */
  joined(last: number): Promise<Label[]>;
  /**
   * @sql SELECT id, name FROM brewery WHERE id <= @last ORDER BY id;
   *      SELECT id, breweryId, name, style, abv, ibu, onTap, brewedAt FROM beer WHERE breweryId <= @last ORDER BY breweryId, id
   * @recordset 1 Beer child groupBy=breweryId
   */
  withBeers(last: number): Promise<Range[]>;
  /** @sql INSERT INTO review (beerId, text) VALUES (@beerId, @text) */
  insertReview(review: Review): Promise<void>;
  /** @sql UPDATE beer SET ibu = @ibu WHERE id = @id */
  setIbu(id: number, ibu: number): Promise<number>;
}
interface Label {
  id: number;
  name: string;
  brewery: Brewery;
}
interface Range extends Brewery {
  beers: Beer[];
}

const BEER = 'SELECT id, breweryId, name, style, abv, ibu, onTap, brewedAt FROM beer';

/** The same statements, for a bare driver. */
export const SQL = {
  get: `${BEER} WHERE id = ?`,
  untyped: 'SELECT id, name FROM brewery WHERE id = ?',
  top: `${BEER} ORDER BY id LIMIT ?`,
  page: `${BEER} WHERE breweryId = ? ORDER BY id LIMIT 10`,
  count: 'SELECT count(*) AS total FROM beer WHERE breweryId = ?',
  joined: `SELECT b.id, b.name, w.id AS breweryId, w.name AS breweryName
           FROM beer b JOIN brewery w ON w.id = b.breweryId WHERE b.id <= ? ORDER BY b.id`,
  breweries: 'SELECT id, name FROM brewery WHERE id <= ? ORDER BY id',
  children: `${BEER} WHERE breweryId <= ? ORDER BY breweryId, id`,
  insert: 'INSERT INTO review (beerId, text) VALUES (?, ?)',
  update: 'UPDATE beer SET ibu = ? WHERE id = ?',
};

export interface JoinedRow {
  id: number;
  name: string;
  breweryId: number;
  breweryName: string;
}

export function toLabel({ id, name, breweryId, breweryName }: JoinedRow): Label {
  return { id, name, brewery: { id: breweryId, name: breweryName } };
}

export function attach(breweries: Brewery[], beers: Beer[]): Range[] {
  const byId = new Map(breweries.map(({ id, name }) => [id, { id, name, beers: [] as Beer[] }]));
  for (const beer of beers) byId.get(beer.breweryId)?.beers.push(beer);
  return [...byId.values()];
}

export const REVIEWS: Review[] = Array.from({ length: 100_000 }, (_, index) => ({
  beerId: index % 10_000,
  text: `Review number ${index}`,
}));

export async function fill(conn: Connection, key: string): Promise<void> {
  await conn.script(`
    CREATE TABLE brewery (id ${key}, name varchar(100) NOT NULL);
    CREATE TABLE beer (id ${key}, breweryId int NOT NULL, name varchar(100) NOT NULL, style varchar(100) NOT NULL,
      abv double NOT NULL, ibu int, onTap boolean NOT NULL, brewedAt datetime NOT NULL);
    CREATE INDEX beer_brewery ON beer (breweryId);
    CREATE TABLE review (id ${key}, beerId int NOT NULL, text varchar(100) NOT NULL)`);
  const breweries = Array.from({ length: 500 }, (_, index): Brewery => ({
    id: index + 1,
    name: `Brewery ${index}`,
  }));
  const beers = Array.from({ length: 10_000 }, (_, index): Beer => ({
    id: index + 1,
    breweryId: (index % 500) + 1,
    name: `Beer number ${index}`,
    style: ['IPA', 'Imperial stout', 'Kölsch'][index % 3],
    abv: 4 + (index % 60) / 10,
    ibu: index % 7 ? index % 100 : null,
    onTap: index % 2 === 0,
    brewedAt: new Date(Date.UTC(2024, 0, 1, 0, index)),
  }));
  await conn.bulkCopy<Brewery>('brewery', breweries);
  await conn.bulkCopy<Beer>('beer', beers);
}

type WorkName =
  | 'get'
  | 'untyped'
  | 'top'
  | 'page'
  | 'count'
  | 'joined'
  | 'withBeers'
  | 'insert'
  | 'update'
  | 'all'
  | 'load';

export interface Peer {
  readonly name: string;
  readonly calls: Record<WorkName, Contestant>;
  target(work: WorkName): Omit<Target, 'against'> | undefined;
}

export function sharedWorks(conn: Connection, peer: Peer, emptyReviews: string): Work[] {
  const beers = conn.as<Beers>();
  const work = (key: WorkName, name: string, sqlface: Contestant, more?: Partial<Work>): Work => {
    const target = peer.target(key);
    const targets = target ? [{ against: [peer.name], ...target }] : [];
    return { name, contestants: { sqlface, [peer.name]: peer.calls[key] }, targets, ...more };
  };
  const reset = (): Promise<number> => conn.execute(emptyReviews);
  return [
    work('get', 'one entity', () => beers.get(42)),
    work('untyped', 'one untyped row', () => beers.untyped(42)),
    work('top', 'top 10', () => beers.top(10)),
    work('page', 'a page with its total', () => beers.page(7)),
    work('count', 'a scalar', () => beers.count(7)),
    work('joined', 'a one-to-one join', () => beers.joined(10)),
    work('withBeers', 'parents with children', () => beers.withBeers(10)),
    work(
      'insert',
      'insert with merge',
      async () => {
        const review: Review = { beerId: 1, text: 'Fine' };
        await beers.insertReview(review);
        return review;
      },
      { reset },
    ),
    work('update', 'update', () => beers.setIbu(9999, 50)),
    work('all', '10,000 rows', () => beers.top(10_000)),
    work('load', 'bulk load of 100,000', () => conn.bulkCopy<Review>('review', REVIEWS), {
      reset,
      observe: () => conn.query('SELECT count(*) AS n, sum(beerId) AS ids, max(text) AS last FROM review'),
    }),
  ];
}
