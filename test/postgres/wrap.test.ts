import { PGlite } from '@electric-sql/pglite';
import { expect } from 'chai';
import { Client, Pool, types } from 'pg';
import { type Connection, DatabaseError, SqlfaceError, TimeoutError, TransactionError } from 'sqlface';
import { wrap as wrapPGlite } from 'sqlface/pglite';
import { wrap } from 'sqlface/postgres';
import { describeOn, named, rejection } from '../support/index.js';

const SCHEMA = `
  CREATE TABLE t (n int PRIMARY KEY, at timestamptz);
  CREATE FUNCTION listed() RETURNS refcursor LANGUAGE plpgsql
    AS $$ DECLARE rows refcursor; BEGIN OPEN rows FOR SELECT n FROM t ORDER BY n; RETURN rows; END $$`;

/** Uses most of what a session does, in a transaction that is not ours. It leaves 1, 2 and 3 in the table. */
async function workInside(conn: Connection) {
  const at = new Date('2024-03-10T12:00:00.250Z');
  expect(await conn.execute('INSERT INTO t VALUES (@n, @at)', { n: 1, at })).to.equal(1);
  expect(await conn.single('SELECT at, @a + @b AS sum FROM t', { a: 1, b: 2 })).to.deep.equal({ at, sum: 3 });
  await rejection(
    conn.transaction((tx) => tx.execute('INSERT INTO t VALUES (9), (1)')),
    DatabaseError,
    'duplicate',
  );
  expect(await conn.bulkCopy('t', [{ n: 2 }, { n: 3 }])).to.equal(2);
  expect(await conn.query<number>('listed')).to.deep.equal([1, 2, 3]);
  let sum = 0;
  for await (const n of conn.stream<number>('SELECT generate_series(1, 1200)')) sum += n;
  expect(sum).to.equal(720_600);
  await conn.close();
}

describeOn(named('postgres'), 'wrap() of pg', (db) => {
  db.setUp(SCHEMA);
  let pool: Pool;
  beforeEach(() => void (pool = new Pool({ connectionString: db.url, max: 2 })));
  afterEach(() => pool.end());

  it('gives each connection back to a pool, and leaves the pool open', async () => {
    const conn = wrap(pool);
    const results = await Promise.all([1, 2, 3, 4, 5].map((n) => conn.scalar<number>('SELECT @n', { n })));
    expect(results).to.deep.equal([1, 2, 3, 4, 5]);
    await conn.close();
    expect(pool.idleCount).to.equal(pool.totalCount);
    expect((await pool.query('SELECT 1 AS n')).rows).to.deep.equal([{ n: 1 }]);
  });

  it("joins the application's transaction on a client, and never ends it", async () => {
    const client = await pool.connect();
    try {
      await client.query('BEGIN');
      await workInside(wrap(client));
      expect((await client.query('SELECT n FROM t')).rowCount).to.equal(3);
      await client.query('ROLLBACK');
      expect(await db.conn.query('SELECT n FROM t')).to.deep.equal([]);
    } finally {
      client.release();
    }
  });

  it("leaves the application's settings, statements, parsers and listeners alone", async () => {
    const client = new Client({
      connectionString: db.url,
      types: { getTypeParser: () => (text: string) => `<${text}>` },
    });
    const parser = types.getTypeParser(20);
    await client.connect();
    try {
      const theirs = async () => (await client.query({ name: 'theirs', text: 'SHOW application_name' })).rows;
      await client.query(`SET application_name = 'theirs'`);
      await theirs();
      const conn = wrap(client);
      await conn.script('SELECT 1');
      expect(await conn.scalar<unknown>('SELECT 5::int8::int')).to.equal(5);
      await conn.close();
      expect(await theirs()).to.deep.equal([{ application_name: '<theirs>' }]);
      expect(types.getTypeParser(20)).to.equal(parser);
      expect([client.listenerCount('error'), client.connection.listenerCount('message')]).to.deep.equal([
        0, 0,
      ]);
    } finally {
      await client.end();
    }
  });

  it("waits behind the application's query, and does not cancel it", async () => {
    const client = await pool.connect();
    try {
      const theirs = client.query('SELECT pg_sleep(0.4)');
      await rejection(
        wrap(client).execute('INSERT INTO t VALUES (77)', {}, { commandTimeout: 0.05 }),
        TimeoutError,
      );
      expect((await theirs).rowCount).to.equal(1);
      expect((await client.query('SELECT FROM t WHERE n = 77')).rowCount).to.equal(0);
    } finally {
      client.release();
    }
  });

  it('refuses what it cannot use', async () => {
    expect(() => wrap({})).to.throw(SqlfaceError, 'Pool, Client or PoolClient');
    await rejection(wrap(new Client(db.url)).execute('SELECT 1'), SqlfaceError, 'not connected');
  });
});

describeOn(named('pglite'), 'wrap() of PGlite', () => {
  let pglite: PGlite;
  before(async () => {
    pglite = await PGlite.create();
    await pglite.exec(SCHEMA);
  });
  after(() => pglite.close());
  const count = async () => (await pglite.query('SELECT FROM t')).rows.length;

  it("joins a transaction of PGlite's, and never ends it", async () => {
    let late!: Connection;
    await pglite.transaction(async (tx) => {
      await workInside(wrapPGlite(tx));
      expect((await tx.query('SELECT n FROM t')).rows).to.have.length(3);
      late = wrapPGlite(tx);
      await tx.rollback();
    });
    expect(await count()).to.equal(0);
    await rejection(late.execute('SELECT 1'), TransactionError, 'ended');
  });

  it('joins a transaction begun in SQL', async () => {
    await pglite.exec('BEGIN');
    await workInside(wrapPGlite(pglite));
    expect(await count()).to.equal(3);
    await pglite.exec('ROLLBACK');
    expect(await count()).to.equal(0);
  });

  it("keeps the application's queries out of our transaction", async () => {
    const tx = await wrapPGlite(pglite).beginTransaction();
    await tx.execute('INSERT INTO t VALUES (1)');
    const theirs = count();
    await tx.execute('INSERT INTO t VALUES (2)');
    await tx.rollback();
    expect(await theirs).to.equal(0);
  });

  it("delivers the application's notifications", async () => {
    const heard: string[] = [];
    await pglite.listen('news', (payload) => heard.push(payload));
    await wrapPGlite(pglite).execute(`SELECT pg_notify('news', @text)`, { text: 'hello' });
    expect(heard).to.deep.equal(['hello']);
  });
});
