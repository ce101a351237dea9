import { expect } from 'chai';
import { type Connection, DatabaseError, TimeoutError, TransactionError } from 'sqlface';
import { describeOn, named, rejection } from '../../support/index.js';
import { type IAccounts, upTo } from './accounts.js';
import { type Native, openNative, POOL_SIZE } from './natives.js';

describeOn(named('postgres', 'pglite', 'sqlite', 'mysql', 'mssql'), 'what the application owns', (db) => {
  let app: Native;
  let pooled: Connection;
  before(async function () {
    this.timeout(120_000);
    app = await openNative(db);
    pooled = app.wrap(app.pool);
    await app.run(`CREATE TABLE note (id ${db.types.key}, body ${db.types.string} NOT NULL UNIQUE)`);
  });
  beforeEach(() => app.run('DELETE FROM note'));
  after(() => app.end());
  const notes = () => pooled.as<IAccounts>().notes();
  const undone = (conn: Connection, body: string) =>
    rejection(
      conn.transaction((tx) =>
        tx
          .as<IAccounts>()
          .note(body)
          .then(() => Promise.reject(new RangeError('undo'))),
      ),
      RangeError,
    );

  it('a pool runs more transactions than it has connections, and outlives close()', async () => {
    const conn = app.wrap(app.pool);
    const repo = conn.as<IAccounts>();
    await Promise.all(
      upTo(10).map((n) => (n % 2 ? undone(conn, `${n}`) : conn.transaction(() => repo.note(`${n}`)))),
    );
    await conn.close();
    await app.run("INSERT INTO note (body) VALUES ('x')");
    expect((await notes()).sort().join('')).to.equal('02468x');
  });

  it('a pool never gets a connection back inside a transaction', async () => {
    const held = await pooled.open();
    await held.execute(`${db.pick({ mssql: 'BEGIN TRANSACTION', other: 'BEGIN' })};`);
    await held.as<IAccounts>().note('forgotten');
    await held.close();
    expect(await notes()).to.eql([]);
  });

  for (const commit of [true, false]) {
    it(`a transaction takes our calls, and ours as savepoints, until it ${commit ? 'commits' : 'rolls back'}`, async () => {
      const transaction = await app.begin();
      const conn = app.wrap(transaction.native);
      const repo = conn.as<IAccounts>();
      try {
        await transaction.run("INSERT INTO note (body) VALUES ('a')");
        await Promise.all(['b', 'c'].map((body) => conn.asParallel<IAccounts>().note(body)));
        await undone(conn, 'undone');
        await rejection(
          conn.transaction(() => repo.note('a')),
          DatabaseError,
        );
        await conn.transaction(() => repo.note('d'));
        await conn.bulkCopy('note', [{ body: 'e' }]);
        await rejection(conn.beginTransaction({ isolation: 'serializable' }), TransactionError, 'savepoint');
        await conn.close();
        await transaction.run("INSERT INTO note (body) VALUES ('f')");
      } finally {
        await transaction.end(commit);
      }
      expect((await notes()).join('')).to.equal(commit ? 'abcdef' : '');
    });
  }

  if (!db.embedded) {
    it('a pool that it has used up makes a call time out, and later gets back what it lends too late', async () => {
      const exhaust = () => Promise.all(upTo(POOL_SIZE).map(() => app.begin()));
      const conn = app.wrap(app.pool, { pool: { acquireTimeout: 0.05 } });
      const transactions = await exhaust();
      await rejection(conn.query('SELECT 1'), TimeoutError, 'wrapped pool');
      for (const transaction of transactions) await transaction.end(false);
      for (const transaction of await exhaust()) await transaction.end(false);
      await conn.close();
    });
  }
});
