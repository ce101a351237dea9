import { expect } from 'chai';
import { TimeoutError, TransactionError } from 'sqlface';
import { type IAccounts, setUpAccounts } from '../conformance/transactions/accounts.js';
import { describeOn, named, rejection } from '../support/index.js';
import { Relay } from './relay.js';

describeOn(named('postgres', 'mysql', 'mssql'), 'a network that goes silent', (db) => {
  setUpAccounts(db);

  it('cannot outlast the timeout of a call or of COMMIT, though no cancel gets through', async () => {
    await using relay = await Relay.to(db);
    await using conn = await relay.connect({ pool: { max: 2 }, commandTimeout: 1 });
    await using transaction = await conn.beginTransaction();
    await transaction.as<IAccounts>().note('a');
    await conn.query('SELECT 1');
    relay.drop('deaf');
    relay.deaf = true;
    const [, commit] = await Promise.all([
      rejection(conn.query('SELECT 1', undefined, { commandTimeout: 0.05 }), TimeoutError, 'may still run'),
      rejection(transaction.commit(), TransactionError),
    ]);
    expect(commit.code).to.equal('COMMIT_OUTCOME_UNKNOWN');
    relay.deaf = false;
    expect(await conn.scalar<number>('SELECT 1', undefined, { commandTimeout: 0 })).to.equal(1);
  });
});
