import { expect } from 'chai';
import { type Closeable, type Connection, SqlfaceError, type Transactional, TransactionError } from 'sqlface';
import { describeOnAll, rejection } from '../support/index.js';
import { setUpBrews } from './beers.js';

interface IBrews {
  /** @sql INSERT INTO brew (name) VALUES (@name) */
  start(name: string): Promise<void>;
  /** @sql SELECT count(*) FROM brew */
  count(): Promise<number>;
}

describeOnAll('openWithTransactionAs', (db) => {
  const table = setUpBrews(db);
  // With one connection, the next call hangs unless the transaction gave it back.
  let conn: Connection;
  before(async () => (conn = await db.connect({ pool: { max: 1 } })));
  const count = () => conn.as<IBrews>().count();

  it('keeps the work on commit', async () => {
    await using brews = await conn.openWithTransactionAs<IBrews>();
    await brews.start('Harbour');
    await brews.commit();
    expect(await count()).to.equal(1);
  });

  it('sees its own work, and loses it on rollback', async () => {
    const brews = await conn.openWithTransactionAs<IBrews>();
    await brews.start('Harbour');
    expect(await brews.count()).to.equal(1);
    await brews.rollback();
    expect(await count()).to.equal(0);
  });

  it('rolls back on disposal, and lets the error through', async () => {
    async function fail() {
      await using brews = await conn.openWithTransactionAs<IBrews>();
      await brews.start('Harbour');
      throw new RangeError('spoilt');
    }
    await rejection(fail(), RangeError, 'spoilt');
    expect(await count()).to.equal(0);
  });

  it('commits after the calls already made', async () => {
    const brews = await conn.openWithTransactionAs<IBrews>();
    await Promise.all([brews.start('Harbour'), brews.start('Midnight'), brews.commit()]);
    expect(await table.names()).to.eql(['Harbour', 'Midnight']);
  });

  it('refuses calls and a second commit once finished', async () => {
    const brews = await conn.openWithTransactionAs<IBrews>();
    await brews.commit();
    await rejection(brews.start('Harbour'), TransactionError, 'IBrews.start');
    await rejection(brews.commit(), TransactionError);
    expect(await count()).to.equal(0);
  });

  it('never takes the methods of Transactional for routines', async () => {
    interface IUnitOfWork extends IBrews, Transactional {}
    await using work = await conn.openWithTransactionAs<IUnitOfWork>(undefined, {
      isolation: 'read committed',
    });
    await work.start('Harbour');
    await work.commit();
    expect(await count()).to.equal(1);
  });

  it('nor those of Closeable, under openAs', async () => {
    interface IHeld extends IBrews, Closeable {}
    const held = await conn.openAs<IHeld>();
    await held.start('Harbour');
    await held.close();
    await rejection(held.count(), SqlfaceError, 'closed');
    expect(await count()).to.equal(1);
  });
});
