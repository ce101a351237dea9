import { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { setTimeout } from 'node:timers/promises';
import { expect } from 'chai';
import { ContractError, DatabaseError, SqlfaceError, TimeoutError } from 'sqlface';
import { describeOn, describeOnAll, named, rejection, servers } from '../../support/index.js';
import { setUpSeries } from '../series.js';
import { type IAccounts, sessionId, setUpAccounts, upTo } from './accounts.js';

const ALL = 'SELECT n FROM series';
const pooler = { pgbouncer: 'transaction mode gives each command any server connection' };

describeOnAll('the pool', (db) => {
  const { notes } = setUpAccounts(db);
  setUpSeries(db);

  it('goes on with the calls of as<T>() after one fails', async () => {
    const repo = db.conn.as<IAccounts>();
    const [, , seen] = await Promise.all([
      rejection(repo.create(1), DatabaseError),
      repo.note('a'),
      repo.notes(),
    ]);
    expect(seen).to.eql(['a']);
  });

  it('serves those who wait in the order they came', async () => {
    const conn = await db.connect({ pool: { max: 1 } });
    const bodies = upTo(20).map(String);
    await Promise.all(bodies.map((body) => conn.asParallel<IAccounts>().note(body)));
    expect(await notes()).to.eql(bodies);
  });

  it('loses no connection to streams that are left early', async () => {
    const conn = await db.connect({ pool: { max: 2, acquireTimeout: 10 } });
    for (const _ of upTo(5)) for await (const _ of conn.stream(ALL)) break;
    expect(await conn.scalar<number>('SELECT 1')).to.equal(1);
  });

  it('gets the connection back from a Node stream that is destroyed, whose error stays as it is', async () => {
    const conn = await db.connect({ pool: { max: 1 } });
    const rows = Readable.from(conn.stream(ALL));
    rows.once('data', () => rows.destroy(new RangeError('the client has gone')));
    await rejection(finished(rows), RangeError);
    expect(await conn.scalar<number>('SELECT 1')).to.equal(1);
  });

  it(
    'keeps a temporary table for as long as its connection is held, and no longer',
    db.unless({ ...pooler, pglite: "the suite's instance is wrapped, and so is never reset" }, async () => {
      const pool = await db.connect({ pool: { max: 1 } });
      const table = db.is('mssql') ? '#mine' : 'mine';
      const held = await pool.open();
      await held.execute(`CREATE ${db.is('mssql') ? '' : 'TEMPORARY'} TABLE ${table} (n int)`);
      await held.transaction(() => held.execute(`INSERT INTO ${table} VALUES (@n)`, { n: 7 }));
      expect(await held.query<number>(`SELECT n FROM ${table}`)).to.eql([7]);
      await held.close();
      await rejection(held.query(`SELECT n FROM ${table}`), SqlfaceError, 'closed');
      await rejection(pool.query(`SELECT n FROM ${table}`), DatabaseError, 'mine');
    }),
  );

  it('rolls back what a held connection leaves open', async () => {
    const conn = await db.connect({ pool: { max: 1 } });
    const held = await conn.open();
    await held.beginTransaction();
    await held.as<IAccounts>().note('a');
    await held.close();
    expect(await conn.as<IAccounts>().notes()).to.eql([]);
  });

  it('lets a transaction commit over a stream that was never finished', async () => {
    const rows = await db.conn.transaction(async (tx) => {
      await tx.as<IAccounts>().note('a');
      const iterator = tx.stream(ALL)[Symbol.asyncIterator]();
      await iterator.next();
      return iterator;
    });
    await rejection(rows.next(), SqlfaceError, 'transaction has already');
    expect(await notes()).to.eql(['a']);
  });
});

describeOn(servers, 'the pool of a server', (db) => {
  const { balances, lock } = setUpAccounts(db);
  setUpSeries(db);

  it('runs the calls of asParallel<T>() at once, and those of as<T>() in turn', async () => {
    const locked = await lock();
    const [serial, parallel] = [db.conn.as<IAccounts>(), db.conn.asParallel<IAccounts>()];
    const blocked = [serial.add(1, 1), parallel.add(1, 1)];
    const behind = serial.note('behind');
    await parallel.note('beside');
    expect(await parallel.notes()).to.eql(['beside']);
    await Promise.all([locked.rollback(), ...blocked, behind]);
    expect(await balances()).to.eql([102, 100]);
  });

  it(
    'opens no more than pool.max',
    db.unless(pooler, async () => {
      const conn = await db.connect({ pool: { max: 3 } });
      const ids = await Promise.all(
        upTo(30).map(() => conn.transaction((tx) => setTimeout(10).then(() => sessionId(db, tx)))),
      );
      expect(new Set(ids).size).to.be.within(2, 3);
    }),
  );

  it(
    'does not pass on what a transaction or a call has set for its session',
    db.unless(pooler, async () => {
      const conn = await db.connect({ pool: { max: 1 } });
      const [set, read] = db.pick({
        postgres: ["SET lock_timeout = '7s'", 'SHOW lock_timeout'],
        mysql: ['SET innodb_lock_wait_timeout = 7', 'SELECT @@innodb_lock_wait_timeout'],
        mssql: ['SET DATEFIRST 3', 'SELECT @@DATEFIRST'],
      });
      const usual = await conn.scalar<string>(read);
      const changed = await conn.transaction(() => conn.execute(set).then(() => conn.scalar<string>(read)));
      expect(changed).not.to.equal(usual);
      expect(await conn.scalar<string>(read)).to.equal(usual);
      await conn.execute(set);
      expect(await conn.scalar<string>(read)).to.equal(usual);
    }),
  );

  it('says what holds it when the wait is too long', async () => {
    const conn = await db.connect({ pool: { max: 2, acquireTimeout: 1 } });
    await using _held = await conn.openAs<IAccounts>();
    for await (const _ of conn.stream(ALL)) {
      const holders = ['openAs<IAccounts> (1)', 'the stream of Commands.stream (1)', 'pool.max'];
      const error = await rejection(
        conn.as<IAccounts>().notes(),
        TimeoutError,
        'IAccounts.notes',
        ...holders,
      );
      expect(error.code).to.equal('POOL_TIMEOUT');
      break;
    }
  });

  it("lets a stream's loop call its own repository", async () => {
    interface IBoth extends IAccounts {
      /** @sql SELECT n FROM series */
      numbers(): AsyncIterable<number>;
    }
    const repo = db.conn.as<IBoth>();
    for await (const _ of repo.numbers()) {
      await repo.add(1, 1);
      break;
    }
    expect(await balances()).to.eql([101, 100]);
  });
});

describeOn(named('sqlite'), 'the options of the pool', (db) => {
  it('are refused where they are misspelt or out of range', async () => {
    await rejection(db.connect({ pool: { max: 0 } }), ContractError, 'pool.max');
    await rejection(db.connect({ pool: { maks: 1 } as never }), ContractError, 'pool.maks', '"max"');
    await rejection(db.connect({ pool: 5 as never }), ContractError, '"pool" must be an object');
    await rejection(db.connect({ retry: 5 as never }), ContractError, '"retry" must be an object');
    await rejection(db.connect({ retry: { minDelay: -1 } }), ContractError, 'retry.minDelay');
    await rejection(db.connect({ prepare: 'false' as never }), ContractError, 'true or false');
  });
});
