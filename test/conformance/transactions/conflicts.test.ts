import { expect } from 'chai';
import { DatabaseError, type TransactionOptions } from 'sqlface';
import { describeOn, rejection, servers } from '../../support/index.js';
import { gate, type IAccounts, setUpAccounts, upTo } from './accounts.js';

type Step = (step: () => Promise<void>) => Promise<unknown>;

describeOn(servers, 'transactions that conflict', (db) => {
  const { balances } = setUpAccounts(db);
  const repo = () => db.conn.as<IAccounts>();

  /** Two transactions that each lock one account and then want the other's. */
  async function deadlock(options: TransactionOptions, second: Step = (step) => step()) {
    const locked = [gate(), gate()];
    let runs = 0;
    const transfer = async (side: number) => {
      runs++;
      // The server looks for a deadlock only after this long.
      if (db.is('postgres')) await db.conn.execute("SET LOCAL deadlock_timeout = '20ms'");
      await repo().add(1 + side, side ? -1 : -10);
      locked[side].open();
      await Promise.all(locked);
      await second(() => repo().add(2 - side, side ? 1 : 10));
    };
    const results = await Promise.allSettled(
      [0, 1].map((side) => db.conn.transaction(() => transfer(side), options)),
    );
    return {
      runs,
      errors: results.flatMap((result) => (result.status === 'rejected' ? [result.reason] : [])),
    };
  }

  it('lose one of the two to a deadlock by default', async () => {
    const { runs, errors } = await deadlock({});
    expect([runs, errors.map((error) => error.kind)]).to.eql([2, ['deadlock']]);
    expect((await balances())[0]).to.be.oneOf([90, 101]);
  });

  const ways: Record<string, Step> = {
    'is thrown': (step) => step(),
    'is swallowed': (step) => step().catch(() => {}),
    'is wrapped': (step) => step().catch((cause) => Promise.reject(new Error('no transfer', { cause }))),
    'comes from a nested one': (step) => db.conn.transaction(step, { retries: 5 }),
  };
  for (const [way, second] of Object.entries(ways)) {
    // Only PostgreSQL lets a test shorten the wait.
    if (db.is('mssql') && way !== 'is swallowed') continue;
    it(`run the loser again, whole, where the deadlock ${way}`, async () => {
      expect(await deadlock({ retries: 1 }, second)).to.eql({ runs: 3, errors: [] });
      expect(await balances()).to.eql([91, 109]);
    });
  }

  it('run nothing again after any other failure', async () => {
    let runs = 0;
    await rejection(
      db.conn.transaction(() => repo().create(++runs), { retries: 3 }),
      DatabaseError,
    );
    expect(runs).to.equal(1);
  });

  it('see what their isolation level allows, which ends with them', async () => {
    const conn = await db.connect({ pool: { max: 1 } });
    if (db.engine === 'sqlserver') await db.run('ALTER DATABASE CURRENT SET ALLOW_SNAPSHOT_ISOLATION ON');
    const seesChange = (isolation?: TransactionOptions['isolation']) =>
      conn.transaction(
        async (tx) => {
          const [before] = await tx.as<IAccounts>().balances();
          await repo().add(1, 1);
          return (await tx.as<IAccounts>().balances())[0] !== before;
        },
        { isolation },
      );
    const byDefault = await seesChange();
    for (const [isolation, sees] of [
      ['snapshot', false],
      ['read committed', true],
    ] as const) {
      expect([await seesChange(isolation), await seesChange()]).to.eql([sees, byDefault]);
    }
  });

  if (!db.is('mssql')) {
    it('all get through in the end where many read and then write the same row', async () => {
      const increment = async () => {
        const [balance] = await repo().balances();
        await db.conn.execute('UPDATE account SET balance = @next WHERE id = 1', { next: balance + 1 });
      };
      const options = { isolation: 'serializable', retries: 20 } as const;
      await Promise.all(upTo(10).map(() => db.conn.transaction(increment, options)));
      expect(await balances()).to.eql([110, 100]);
    });
  }

  if (db.is('postgres')) {
    it('run again after a serialization failure, only as often as allowed', async () => {
      const other = await db.connect();
      let runs = 0;
      const outrun = (times: number, retries: number) =>
        db.conn.transaction(
          async () => {
            runs++;
            await repo().balances();
            if (times-- > 0) await other.as<IAccounts>().add(1, 1);
            await repo().add(1, 100);
          },
          { isolation: 'serializable', retries },
        );
      await outrun(2, 2);
      expect((await rejection(outrun(2, 1), DatabaseError)).kind).to.equal('serialization');
      expect([runs, await balances()]).to.eql([5, [204, 100]]);
    });
  }
});
