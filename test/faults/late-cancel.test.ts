import { setImmediate, setTimeout } from 'node:timers/promises';
import { expect } from 'chai';
import { type IAccounts, sessionId, setUpAccounts, upTo } from '../conformance/transactions/accounts.js';
import { describeOn, rejection, seeded, servers } from '../support/index.js';
import { Relay } from './relay.js';

const reason = new RangeError('changed my mind');

describeOn(servers, 'a cancel that comes late', (db) => {
  const { balances, lock } = setUpAccounts(db);

  // SQL Server's travels on the connection itself, so it cannot be overtaken.
  if (!db.is('mssql')) {
    it('never hits the next command, which is running by the time it is due', async () => {
      await using relay = await Relay.to(db);
      await using conn = await relay.connect({ pool: { max: 1 } });
      const repo = conn.asParallel<IAccounts>();
      await repo.add(2, 0);
      const session = await sessionId(db, conn);
      const locked = await lock();

      relay.delay = 100;
      const controller = new AbortController();
      const aborted = rejection(repo.add(2, 0, 0, controller.signal), RangeError);
      const next = repo.add(1, 1);
      controller.abort(reason);
      await aborted;
      await setTimeout(2 * relay.delay);
      await Promise.all([locked.rollback(), next]);

      expect(await balances()).to.eql([101, 100]);
      expect([await sessionId(db, conn), relay.arrivals], 'the same session, and one cancel').to.eql([
        session,
        2,
      ]);
    });
  }

  it('never hits the next command, however close the race', async () => {
    const conn = await db.connect({ pool: { max: 1 } });
    const repo = conn.asParallel<IAccounts>();
    const { numRuns } = seeded(25);
    for (const round of upTo(numRuns)) {
      const controller = new AbortController();
      const racing = repo.add(2, 0, 0, controller.signal).catch((error) => expect(error).to.equal(reason));
      const next = repo.add(1, 1);
      for (const _ of upTo((round % 8) ** 2)) await setImmediate();
      controller.abort(reason);
      await Promise.all([racing, next]);
    }
    expect(await balances()).to.eql([100 + numRuns, 100]);
  });
});
