import { expect } from 'chai';
import { type Connection, DatabaseError, TimeoutError, TransactionError } from 'sqlface';
import { collect, setUpSeries } from '../conformance/series.js';
import { type IAccounts, setUpAccounts, upTo } from '../conformance/transactions/accounts.js';
import { describeOn, rejection, routine, servers } from '../support/index.js';
import { Relay } from './relay.js';
import { until } from './until.js';

describeOn(servers, 'a connection that is cut', (db) => {
  const { notes } = setUpAccounts(db);
  setUpSeries(db);
  db.setUp(routine('add_note(words varchar(20))', 'INSERT INTO note (body) VALUES (@words)'));
  let relay: Relay;
  let conn: Connection;
  let repo: IAccounts;
  beforeEach(async () => {
    relay = await Relay.to(db);
    conn = await relay.connect({ pool: { max: 4 }, retry: { minDelay: 0.001 } });
    repo = conn.as<IAccounts>();
    await repo.note('first');
  });
  afterEach('the next call works', async () => {
    expect(await repo.notes()).to.include('first');
    await conn.close();
    await relay[Symbol.asyncDispose]();
  });
  const isLost = async (call: Promise<unknown>) =>
    expect((await rejection(call, DatabaseError)).kind).to.equal('connection');

  it('never makes a write run again', async () => {
    relay.lose('reply');
    await isLost(repo.note('once'));
    await until('it shows', async () => (await notes()).length > 1);
    expect([await notes(), relay.arrivals]).to.eql([['first', 'once'], 1]);
  });

  for (const loss of ['request', 'reply'] as const) {
    it(`makes the outcome unknown where the ${loss} of COMMIT is lost`, async () => {
      let runs = 0;
      const work = () => repo.note(`run ${++runs}`).then(() => relay.lose(loss));
      const error = await rejection(conn.transaction(work, { retries: 3 }), TransactionError);
      expect(error.code).to.equal('COMMIT_OUTCOME_UNKNOWN');
      expect(await notes()).to.eql(loss === 'reply' ? ['first', 'run 1'] : ['first']);
    });
  }

  it('ends its transaction, and nothing more runs in or outside it', async () => {
    const cut = conn.transaction(async () => {
      await repo.note('a');
      relay.lose('reply');
      await isLost(repo.note('b'));
      await rejection(repo.note('c'), TransactionError, 'connection was lost');
    });
    expect((await rejection(cut, TransactionError)).code).to.equal('TRANSACTION_ROLLED_BACK');
    expect(await notes()).to.eql(['first']);
  });

  it('is not replaced under one who holds it', async () => {
    await using held = await conn.openAs<IAccounts>();
    relay.lose('request');
    await isLost(held.note('a'));
    await rejection(held.note('b'), DatabaseError, 'held connection is lost');
  });

  it('fails a stream, which must not just end', async () => {
    const reading = async () => {
      for await (const _ of conn.stream('SELECT a.n FROM series a, series b')) relay.cut();
    };
    await isLost(reading());
  });

  it('is replaced where only BEGIN or a look at the catalog was lost', async () => {
    relay.lose('reply');
    await conn.transaction(() => repo.note('a'));
    relay.lose('reply');
    await conn.execute('add_note', { words: 'b' });
    expect([await notes(), relay.arrivals]).to.eql([['first', 'a', 'b'], 3]);
  });

  it('takes the idle ones with it, so that only one call finds out that they are dead', async () => {
    const transactions = await Promise.all(upTo(4).map(() => conn.beginTransaction()));
    await Promise.all(transactions.map((transaction) => transaction.commit()));
    relay.drop('stale');
    await isLost(repo.note('a'));
    await Promise.all(upTo(4).map(() => collect(conn.stream('SELECT 1'))));
  });
});

describeOn(servers, 'a server that cannot be reached', (db) => {
  const quickly = { attempts: 4, minDelay: 0.001 };

  it('is tried again, as often as allowed', async () => {
    await using relay = await Relay.to(db);
    relay.refusals = 3;
    await using conn = await relay.connect({ retry: quickly });
    await using _held = await conn.open();
    relay.refusals = 4;
    expect((await rejection(conn.query('SELECT 1'), DatabaseError)).kind).to.equal('connection');
    relay.refusals = 3;
    expect([await conn.scalar<number>('SELECT 1'), relay.arrivals]).to.eql([1, 12]);
  });

  it('is tried once with retry: false', async () => {
    await using relay = await Relay.to(db);
    relay.refusals = 1;
    await rejection(relay.connect({ retry: false }), DatabaseError);
    expect(relay.arrivals).to.equal(1);
  });

  it('is the cause of a wait for the pool that runs out', async () => {
    await using relay = await Relay.to(db);
    await using conn = await relay.connect({
      pool: { acquireTimeout: 0.5 },
      retry: { attempts: 1000, maxDelay: 0.05 },
    });
    await using _held = await conn.open();
    relay.refusals = Infinity;
    const error = await rejection(conn.query('SELECT 1'), TimeoutError, 'has not given a new one');
    expect(error.cause).to.be.instanceOf(Error);
  });
});
