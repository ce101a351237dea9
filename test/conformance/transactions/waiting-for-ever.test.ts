import { setTimeout } from 'node:timers/promises';
import { expect } from 'chai';
import { type Commands, SqlfaceError, TransactionError } from 'sqlface';
import sinon from 'sinon';
import { describeOnAll, rejection } from '../../support/index.js';
import { collect, setUpSeries } from '../series.js';
import { gate, type IAccounts, setUpAccounts } from './accounts.js';

describeOnAll('a call that would wait for ever', (db) => {
  const { notes } = setUpAccounts(db);
  setUpSeries(db);
  // Only the date is faked, so that the test need not sit through the patience.
  let clock: sinon.SinonFakeTimers;
  beforeEach(() => void (clock = sinon.useFakeTimers({ toFake: ['Date'], now: Date.now() })));
  afterEach(() => clock.restore());

  async function isBusy(call: Promise<unknown>, seconds: number, ...words: string[]) {
    clock.tick(seconds * 1000);
    expect((await rejection(call, SqlfaceError, ...words)).code).to.equal('CONNECTION_BUSY');
  }

  async function callInLoop(on: Commands) {
    for await (const _ of on.stream('SELECT n FROM series')) {
      await isBusy(on.as<IAccounts>().note('in the loop'), 2, 'IAccounts.note', 'stream of Commands.stream');
      break;
    }
    await on.as<IAccounts>().note('after');
  }

  it('fails behind a stream in a transaction, on a held connection and on the only one', async () => {
    await db.conn.transaction(callInLoop);
    await callInLoop(await db.connect({ pool: { max: 1 } }));
    await using held = await db.conn.open();
    await callInLoop(held);
    expect(await held.as<IAccounts>().notes()).to.eql(['after', 'after', 'after']);
  });

  it('is not one behind a stream that is being read', async () => {
    await db.conn.transaction(async (tx) => {
      const [rows] = await Promise.all([
        collect(tx.stream('SELECT n FROM series')),
        tx.as<IAccounts>().note('a'),
      ]);
      expect(rows).to.have.length(10_000);
    });
    expect(await notes()).to.eql(['a']);
  });

  it('fails in the source of a bulk copy on the only connection', async () => {
    const conn = await db.connect({ pool: { max: 1 } });
    async function* source() {
      await setTimeout(1);
      await isBusy(conn.query('SELECT 1'), 2, 'bulk copy');
      yield { body: 'a' };
    }
    expect(await conn.bulkCopy('note', source())).to.equal(1);
  });

  it('fails in the source of a bulk copy that a rollback waits for', async () => {
    const asked = gate();
    let copying!: Promise<number>;
    const failing = db.conn.transaction(async (tx) => {
      async function* source() {
        await setTimeout(1);
        asked.open();
        await isBusy(tx.query('SELECT 1'), 2, 'bulk copy');
        yield { body: 'a' };
      }
      copying = tx.bulkCopy('note', source());
      await asked;
      throw new RangeError('undo');
    });
    await rejection(failing, RangeError);
    expect([await copying, await notes()]).to.eql([1, []]);
  });

  it('fails behind nested work that is waiting for it', async () => {
    await db.conn.transaction(async (tx) => {
      const [begun, done] = [gate(), gate()];
      const nested = tx.transaction(() => (begun.open(), done));
      await begun;
      await isBusy(tx.query('SELECT 1'), 31, 'open transaction');
      done.open();
      await nested;
    });
  });

  it('is not close(), which gives up on work that never returns', async () => {
    const conn = await db.connect();
    const [written, done] = [gate(), gate()];
    const stuck = conn.transaction((tx) =>
      tx
        .as<IAccounts>()
        .note('a')
        .then(written.open)
        .then(() => done),
    );
    await written;
    clock.tick(31_000);
    await conn.close();
    done.open();
    await rejection(stuck, TransactionError, 'rolled back', 'closed');
    expect(await notes()).to.eql([]);
  });
});
