import { ConnectionPool, Int, NVarChar, Table } from 'mssql';
import { connect } from 'sqlface';
import { createMssql } from '../../test/support/engines/mssql.js';
import { attach, REVIEWS, toLabel } from './mysql-sqlite.js';
import type { Beer, Brewery, JoinedRow, Review } from './mysql-sqlite.js';
import type { Contestant, OpenSuite, Work } from './suite.js';

type Label = ReturnType<typeof toLabel>;
type Range = ReturnType<typeof attach>[number];

interface Beers {
  /** @sql SELECT * FROM beer WHERE id = @id */
  get(id: number): Promise<Beer>;
  /** @sql SELECT id, name FROM brewery WHERE id = @id */
  untyped(id: number): Promise<Record<string, unknown>>;
  /** @sql SELECT TOP (@id) * FROM beer ORDER BY id */
  top(id: number): Promise<Beer[]>;
  /** @sql SELECT TOP (10) * FROM beer WHERE breweryId = @id ORDER BY id; SELECT count(*) AS total FROM beer WHERE breweryId = @id */
  page(id: number): Promise<[Beer[], number[]]>;
  /** @sql SELECT count(*) AS total FROM beer WHERE breweryId = @id */
  count(id: number): Promise<number>;
  /**
   * @sql SELECT b.id, b.name, w.id, w.name FROM beer b JOIN brewery w ON w.id = b.breweryId WHERE b.id <= @id ORDER BY b.id
   * @recordset 0 Label, Brewery
   */
  joined(id: number): Promise<Label[]>;
  /**
   * @sql SELECT id, name FROM brewery WHERE id <= @id ORDER BY id; SELECT * FROM beer WHERE breweryId <= @id ORDER BY breweryId, id
   * @recordset 1 Beer child groupBy=breweryId
   */
  withBeers(id: number): Promise<Range[]>;
  /** @sql INSERT INTO review (beerId, text) OUTPUT inserted.id VALUES (@beerId, @text) */
  insertReview(review: Review): Promise<void>;
  /** @sql UPDATE beer SET ibu = 50 WHERE id = @id */
  setIbu(id: number): Promise<number>;
  beersOf(id: number): Promise<Beer[]>;
}

const PAGE = 'SELECT TOP (10) * FROM beer WHERE breweryId = @id ORDER BY id';
const COUNT = 'SELECT count(*) AS total FROM beer WHERE breweryId = @id';
const SCHEMA = `
CREATE TABLE brewery (id int PRIMARY KEY, name nvarchar(100) NOT NULL)
CREATE TABLE beer (id int PRIMARY KEY, [breweryId] int NOT NULL, name nvarchar(100) NOT NULL, style varchar(100) NOT NULL,
  abv float NOT NULL, ibu int, [onTap] bit NOT NULL, [brewedAt] datetime2(3) NOT NULL)
CREATE INDEX beer_brewery ON beer (breweryId)
CREATE TABLE review (id int IDENTITY PRIMARY KEY, beerId int NOT NULL, text nvarchar(100) NOT NULL)
GO
CREATE PROCEDURE BeersOf @id int AS ${PAGE}`;

const BREWERIES = Array.from({ length: 500 }, (_, at): Brewery => ({ id: at + 1, name: `Brewery ${at}` }));
const BEERS = Array.from({ length: 10_000 }, (_, at): Beer => {
  const words = { name: `Beer number ${at}`, style: at % 3 ? 'Imperial stout' : 'Kölsch' };
  const numbers = { abv: 4 + (at % 60) / 10, ibu: at % 7 ? at % 100 : null, onTap: at % 2 === 0 };
  return {
    id: at + 1,
    breweryId: (at % 500) + 1,
    ...words,
    ...numbers,
    brewedAt: new Date(1.7e12 + at * 60_000),
  };
});

function bareCalls(pool: ConnectionPool) {
  const query = (sql: string, id: number) => pool.request().input('id', Int, id).query(sql);
  const rows = async <T>(sql: string, id: number) => (await query(sql, id)).recordset as T[];
  const sets = async <A, B>(sql: string, id: number) =>
    (await query(sql, id)).recordsets as unknown as [A[], B[]];
  const get = async (id: number) => (await rows<Beer>('SELECT * FROM beer WHERE id = @id', id))[0];
  const top = (count: number) => rows<Beer>('SELECT TOP (@id) * FROM beer ORDER BY id', count);
  const JOINED = `SELECT b.id, b.name, w.id AS breweryId, w.name AS breweryName
    FROM beer b JOIN brewery w ON w.id = b.breweryId WHERE b.id <= @id ORDER BY b.id`;
  const WITH_BEERS = `SELECT id, name FROM brewery WHERE id <= @id ORDER BY id;
    SELECT * FROM beer WHERE breweryId <= @id ORDER BY breweryId, id`;
  return {
    get,
    top,
    untyped: async (id: number) => (await rows('SELECT id, name FROM brewery WHERE id = @id', id))[0],
    async page(id: number) {
      const [beers, [{ total }]] = await sets<Beer, { total: number }>(`${PAGE}; ${COUNT}`, id);
      return [beers, [total]];
    },
    count: async (id: number) => (await rows<{ total: number }>(COUNT, id))[0].total,
    joined: async (id: number) => (await rows<JoinedRow>(JOINED, id)).map(toLabel),
    withBeers: async (id: number) => attach(...(await sets<Brewery, Beer>(WITH_BEERS, id))),
    async insertReview(review: Review) {
      const request = pool
        .request()
        .input('beerId', Int, review.beerId)
        .input('text', NVarChar(100), review.text);
      const sql = 'INSERT INTO review (beerId, text) OUTPUT inserted.id VALUES (@beerId, @text)';
      review.id = (await request.query(sql)).recordset[0].id;
    },
    setIbu: async (id: number) =>
      (await query('UPDATE beer SET ibu = 50 WHERE id = @id', id)).rowsAffected[0],
    beersOf: async (id: number) => (await pool.request().input('id', Int, id).execute('BeersOf')).recordset,
    load() {
      const table = new Table('review');
      table.columns.add('beerid', Int, { nullable: false });
      table.columns.add('text', NVarChar(100), { nullable: false });
      for (const { beerId, text } of REVIEWS) table.rows.add(beerId, text);
      return pool.request().bulk(table, { checkConstraints: true, fireTriggers: true });
    },
  };
}

function barePool(url: string, validateConnection: boolean): Promise<ConnectionPool> {
  const { hostname: server, port, username, password, pathname, searchParams } = new URL(url);
  const options = {
    encrypt: searchParams.get('encrypt') !== 'false',
    trustServerCertificate: searchParams.get('trustServerCertificate') === 'true',
  };
  const login = {
    user: decodeURIComponent(username),
    password: decodeURIComponent(password),
    database: pathname.slice(1),
  };
  const config = {
    server,
    port: Number(port || 1433),
    ...login,
    options,
    requestTimeout: 0,
    validateConnection,
  };
  return new ConnectionPool(config).connect();
}

export const open: OpenSuite = async () => {
  if (!process.env.SQLFACE_TEST_MSSQL_URL) return 'Set SQLFACE_TEST_MSSQL_URL.';
  const scratch = await createMssql();
  const conn = await connect(scratch.url);
  await conn.script(SCHEMA);
  await conn.bulkCopy<Brewery>('brewery', BREWERIES);
  await conn.bulkCopy<Beer>('beer', BEERS);

  // By default `mssql` tests a connection with SELECT 1 before each request.
  const pools = await Promise.all([barePool(scratch.url, true), barePool(scratch.url, false)]);
  const [usual, tuned] = pools.map(bareCalls);
  const ours = { ...conn.asParallel<Beers>(), load: () => conn.bulkCopy<Review>('review', REVIEWS) };
  const work = (
    name: string,
    call: (beers: typeof usual | typeof ours) => unknown,
    more?: Partial<Work>,
  ): Work => {
    const contestants: Record<string, Contestant> = {
      sqlface: () => call(ours),
      mssql: () => call(usual),
      'mssql, no validation': () => call(tuned),
    };
    return { name, contestants, targets: [{ against: ['mssql'], ratio: 1 }], ...more };
  };
  const reset = () => conn.execute('TRUNCATE TABLE review');
  const observe = () => conn.query('SELECT count(*) AS n, sum(beerId) AS ids, max(text) AS last FROM review');
  const insert = async (beers: Pick<Beers, 'insertReview'>) => {
    const review: Review = { beerId: 1, text: 'Fine' };
    await beers.insertReview(review);
    return review;
  };
  const ids = Array.from({ length: 64 }, (_, index) => index + 1);

  return {
    title: `${scratch.engine === 'babelfish' ? 'Babelfish' : 'SQL Server'}, mssql ${require('mssql/package.json').version}`,
    works: [
      work('one entity', (beers) => beers.get(42)),
      work('one untyped row', (beers) => beers.untyped(42)),
      work('top 10', (beers) => beers.top(10)),
      work('a page with its total', (beers) => beers.page(7)),
      work('a scalar', (beers) => beers.count(7)),
      work('a one-to-one join', (beers) => beers.joined(10)),
      work('parents with children', (beers) => beers.withBeers(10)),
      work('insert with merge', insert, { reset }),
      work('update', (beers) => beers.setIbu(9999)),
      work('a stored routine', (beers) => beers.beersOf(7)),
      work('10,000 rows', (beers) => beers.top(10_000)),
      work('bulk load of 100,000', (beers) => beers.load(), { reset, observe }),
      work('64 concurrent callers', (beers) => Promise.all(ids.map((id) => beers.get(id)))),
    ],
    close: () => Promise.all([conn, ...pools].map((one) => one.close())).then(() => scratch.drop()),
  };
};
