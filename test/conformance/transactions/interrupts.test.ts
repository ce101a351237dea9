import { getEventListeners } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { expect } from 'chai';
import { ContractError, TimeoutError, TransactionError } from 'sqlface';
import { describeOn, describeOnAll, rejection, servers } from '../../support/index.js';
import { collect, setUpSeries } from '../series.js';
import { type IAccounts, setUpAccounts, upTo } from './accounts.js';

const reason = new RangeError('changed my mind');

function abortAfter(ms: number): AbortSignal {
  const controller = new AbortController();
  void setTimeout(ms).then(() => controller.abort(reason));
  return controller.signal;
}

describeOnAll('a timeout or an abort while waiting', (db) => {
  const { balances } = setUpAccounts(db);
  setUpSeries(db);

  it('takes the call out of the pool or the queue, and leaves the others in it', async () => {
    const conn = await db.connect({ pool: { max: 1 } });
    const repo = conn.as<IAccounts>();
    const holder = await conn.beginTransaction();
    const inPool = rejection(repo.add(1, 1, 0.04), TimeoutError, 'IAccounts.add', '0.04 s');
    const inQueue = rejection(repo.add(1, 2, 0.01), TimeoutError);
    const aborted = rejection(repo.add(1, 4, 0, abortAfter(10)), RangeError);
    const patient = repo.add(1, 8);
    await Promise.all([inPool, inQueue]);
    expect(await aborted).to.equal(reason);
    await holder.rollback();
    await patient;
    expect(await balances()).to.eql([108, 100]);
  });

  it('counts the time in which the event loop was blocked, as by an embedded engine', async () => {
    await db.conn.transaction(async (tx) => {
      const nested = tx.transaction(
        async () => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 40),
      );
      await Promise.all([nested, rejection(tx.as<IAccounts>().add(1, 1, 0.02), TimeoutError)]);
    });
    expect(await balances()).to.eql([100, 100]);
  });

  it("takes the call out of a transaction's queue, and leaves the transaction usable", async () => {
    await db.conn.transaction(async (tx) => {
      const repo = tx.as<IAccounts>();
      const nested = tx.transaction(() => setTimeout(40));
      await Promise.all([rejection(repo.add(1, 1, 0.01), TimeoutError), repo.add(1, 2), nested]);
    });
    expect(await balances()).to.eql([102, 100]);
  });

  it("has the connection's commandTimeout as its default, which 0 lifts", async () => {
    const conn = await db.connect({ pool: { max: 1 }, commandTimeout: 0.5 });
    const holder = await conn.open();
    const unlimited = conn.asParallel<IAccounts>().add(1, 1, 0);
    await rejection(conn.asParallel<IAccounts>().add(1, 2), TimeoutError, '0.5 s');
    await holder.close();
    await unlimited;
    expect(await balances()).to.eql([101, 100]);
  });

  it("does not count the time in a stream's loop", async () => {
    let count = 0;
    for await (const _ of db.conn.stream('SELECT n FROM series', undefined, { commandTimeout: 0.5 })) {
      if (count++ === 0) await setTimeout(550);
    }
    expect(count).to.equal(10_000);
  });

  it('leaves no listener on a signal that many calls share', async () => {
    const { signal } = new AbortController();
    const conn = await db.connect({ pool: { max: 1 } });
    const holder = await conn.open();
    const calls = upTo(30).map(() => conn.scalar<number>('SELECT 1', undefined, { signal }));
    expect(getEventListeners(signal, 'abort')).to.have.length(1);
    await Promise.all([holder.close(), ...calls, collect(conn.stream('SELECT 1', undefined, { signal }))]);
    expect(getEventListeners(signal, 'abort')).to.eql([]);
  });

  it('is refused where it is not a time or a signal', async () => {
    const repo = db.conn.as<IAccounts>();
    for (const seconds of [-1, NaN, '5']) await rejection(repo.add(1, 1, seconds as never), ContractError);
    await rejection(repo.add(1, 1, 0, new AbortController() as never), ContractError, 'AbortSignal');
    await repo.add(1, 1, Infinity);
    expect(await balances()).to.eql([101, 100]);
  });
});

// Each command waits on a lock. One that the server had not stopped would take effect once that is lifted.
describeOn(servers, 'a timeout or an abort while running', (db) => {
  const { balances, lock, notes } = setUpAccounts(db);
  const sql = 'UPDATE account SET balance = balance + 1 WHERE id = @id';
  const deaf = { babelfish: 'it answers no cancel while it waits for a lock' };
  const soon = { commandTimeout: 0.1 };

  it(
    'stops every kind of call on the server, and the next call works',
    db.unless(deaf, async () => {
      const conn = await db.connect({ pool: { max: 1 } });
      const calls = [
        () => conn.as<IAccounts>().add(1, 1, 0.1),
        () => conn.script('UPDATE account SET balance = 0 WHERE id = 1; DELETE FROM account;', soon),
        () => conn.insertList(sql, [{ id: 2 }, { id: 1 }], soon),
        () => collect(conn.stream(`${sql}; SELECT 1`, { id: 1 }, soon)),
      ];
      const locked = await lock();
      for (const call of calls) {
        await rejection(call(), TimeoutError);
        expect(await conn.scalar<number>('SELECT 1')).to.equal(1);
      }
      expect(await rejection(conn.as<IAccounts>().add(1, 1, 0, abortAfter(50)), RangeError)).to.equal(reason);
      await locked.rollback();
      await conn.as<IAccounts>().add(1, 10);
      expect(await balances()).to.eql([110, 100]);
    }),
  );

  it(
    'keeps a held connection',
    db.unless(deaf, async () => {
      await using _locked = await lock();
      await using held = await db.conn.open();
      await rejection(held.as<IAccounts>().add(1, 1, 0.1), TimeoutError);
      await held.as<IAccounts>().note('a');
      expect(await notes()).to.eql(['a']);
    }),
  );

  it('rolls the transaction back when work lets it through', async () => {
    await using _locked = await lock();
    const repo = db.conn.as<IAccounts>();
    await rejection(
      db.conn.transaction(() => repo.note('a').then(() => repo.add(1, 1, 0.1))),
      TimeoutError,
    );
    expect(await notes()).to.eql([]);
  });

  it('never lets a transaction commit a part of its work unnoticed', async () => {
    await using _locked = await lock();
    const repo = db.conn.as<IAccounts>();
    const swallowing = db.conn.transaction(async () => {
      await repo.note('a');
      await rejection(repo.add(1, 1, 0.1), TimeoutError);
      await repo.note('b');
    });
    const isFatal = db.is('postgres') || db.engine === 'babelfish';
    await (isFatal ? rejection(swallowing, TransactionError) : swallowing);
    expect(await notes()).to.eql(isFatal ? [] : ['a', 'b']);
  });
});
