import { expect } from 'chai';
import sinon from 'sinon';
import { upTo } from '../conformance/transactions/accounts.js';
import { describeOn, named } from '../support/index.js';
import { Relay } from './relay.js';
import { until } from './until.js';

describeOn(named('postgres'), 'connections that nobody needs', (db) => {
  afterEach(() => sinon.restore());

  it('are closed after a minute or two, and those in use are kept', async () => {
    await using relay = await Relay.to(db);
    const clock = sinon.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
    await using conn = await relay.connect();
    const transactions = await Promise.all(upTo(4).map(() => conn.beginTransaction()));
    await Promise.all(transactions.map((transaction) => transaction.commit()));

    clock.tick(60_000);
    await conn.query('SELECT 1');
    expect(relay.connections).to.equal(4);
    clock.tick(60_000);
    await until('one is left', () => relay.connections === 1);
    clock.tick(60_000);
    await until('none is left', () => relay.connections === 0);
    expect([await conn.scalar<number>('SELECT 1'), relay.arrivals]).to.eql([1, 5]);
  });
});
