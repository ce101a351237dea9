import { setTimeout } from 'node:timers/promises';
import { expect } from 'chai';
import { SqlfaceError, TransactionError } from 'sqlface';
import { describeOn, describeOnAll, named, rejection } from '../../support/index.js';
import { collect, setUpSeries } from '../series.js';
import { type IAccounts, setUpAccounts, upTo } from './accounts.js';

describeOnAll('close()', (db) => {
  const { notes } = setUpAccounts(db);
  setUpSeries(db);

  it('lets the calls, streams and transactions already begun finish, and takes no more', async () => {
    const conn = await db.connect({ pool: { max: 2 } });
    const repo = conn.as<IAccounts>();
    const begun = Promise.all([
      collect(conn.stream('SELECT n FROM series')),
      conn.transaction(() => setTimeout(30).then(() => repo.note('in work'))),
      ...upTo(10).map((n) => repo.note(`${n}`)),
    ]);
    const closing = conn.close();
    expect((await rejection(repo.note('late'), SqlfaceError)).code).to.equal('CONNECTION_CLOSED');
    await rejection(conn.open(), SqlfaceError, 'closed');
    await closing;
    expect(await notes()).to.have.length(11);
    expect((await begun)[0]).to.have.length(10_000);
  });
});

describeOn(named('postgres'), 'close() over what was forgotten', (db) => {
  const { notes } = setUpAccounts(db);
  setUpSeries(db);

  it('rolls back a transaction, and ends a held connection and a stream', async () => {
    const conn = await db.connect();
    const transaction = await conn.beginTransaction();
    await transaction.as<IAccounts>().note('a');
    const held = await conn.open();
    const rows = conn.stream('SELECT n FROM series')[Symbol.asyncIterator]();
    await rows.next();
    await conn.close();
    await rejection(transaction.commit(), TransactionError, 'rolled back', 'closed');
    await rejection(held.query('SELECT 1'), SqlfaceError, 'closed');
    await rejection(rows.next(), SqlfaceError, 'closed');
    expect(await notes()).to.eql([]);
  });
});
