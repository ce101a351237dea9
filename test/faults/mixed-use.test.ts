import { setImmediate } from 'node:timers/promises';
import { expect } from 'chai';
import fc from 'fast-check';
import { type CallOptions, type Commands, type Connection, DatabaseError, SqlfaceError } from 'sqlface';
import { setUpSeries } from '../conformance/series.js';
import { upTo } from '../conformance/transactions/accounts.js';
import { describeOnAll, routine, seeded } from '../support/index.js';
import { Relay } from './relay.js';

const CALLS = [
  'query',
  'routine',
  'failing',
  'statements',
  'stream',
  'part of a stream',
  'script',
  'list',
  'bulk',
] as const;
const GROUPS = ['transaction', 'rolled back', 'by hand', 'held'] as const;
const FAULTS = ['abort', 'timeout', 'cut', 'none', 'none', 'none'] as const;

interface Step {
  call: (typeof CALLS)[number];
  fault: (typeof FAULTS)[number];
  /** How many turns of the event loop pass before the fault. */
  turns: number;
}
type Action = Step | { group: (typeof GROUPS)[number]; actions: Action[] };

const step = fc.record({
  call: fc.constantFrom(...CALLS),
  fault: fc.constantFrom(...FAULTS),
  turns: fc.nat(20),
});
const orGroupOf = (inner: fc.Arbitrary<Action>): fc.Arbitrary<Action> =>
  fc.oneof(
    step,
    fc.record({ group: fc.constantFrom(...GROUPS), actions: fc.array(inner, { maxLength: 3 }) }),
  );

const stop = new RangeError('stop');
const EXPECTED =
  /^(COMMAND_TIMEOUT|DATABASE_CONNECTION|TRANSACTION_(ROLLED_BACK|ENDED)|COMMIT_OUTCOME_UNKNOWN)$/;

describeOnAll('every kind of call at once, under aborts, timeouts and cuts', (db) => {
  setUpSeries(db);
  db.setUp('CREATE TABLE pair (n int)', routine('echo(n int)', 'SELECT @n', 'int'));
  let relay: Relay | undefined;
  let serial = 0;

  /** Each answer is checked against its own question. Pairs of rows are written all or nothing. */
  async function call(on: Commands, kind: Step['call'], options: CallOptions) {
    const n = ++serial;
    const pair = [{ n }, { n }];
    if (kind === 'list') return on.insertList('INSERT INTO pair VALUES (@n)', pair, options);
    if (kind === 'bulk') return on.bulkCopy('pair', pair, { ...options, batchSize: 1 });
    if (kind === 'script') return on.script('SELECT 1; SELECT 2;', options);
    if (kind === 'failing') return on.query('SELECT * FROM no_such_table', undefined, options);
    if (kind.includes('stream')) {
      let count = 0;
      for await (const value of on.stream<number>('SELECT @n FROM series WHERE n < 1500', { n }, options)) {
        if (value !== n) expect.fail(`a row of call ${value} came to call ${n}`);
        if (++count === 600 && kind !== 'stream') return;
      }
      return expect(count).to.equal(1500);
    }
    const sql =
      kind === 'statements'
        ? 'SELECT @n; SELECT 0'
        : kind === 'routine' && !db.is('sqlite')
          ? 'echo'
          : 'SELECT @n';
    expect(await on.scalar<number>(sql, { n }, options)).to.equal(n);
  }

  async function runStep(on: Commands, { call: kind, fault, turns }: Step) {
    const controller = new AbortController();
    const strike = async () => {
      for (const _ of upTo(turns)) await setImmediate();
      if (fault === 'abort') controller.abort(stop);
      if (fault === 'cut') relay?.cut(turns / 21);
    };
    const options = { signal: controller.signal, commandTimeout: fault === 'timeout' ? turns / 5000 : 0 };
    await Promise.all([call(on, kind, options), strike()]);
  }

  async function run(on: Commands | Connection, action: Action): Promise<void> {
    const inside = (inner: Commands) => Promise.all(action['actions'].map((each) => run(inner, each)));
    try {
      if ('call' in action) await runStep(on, action);
      else if (action.group === 'rolled back')
        await on.transaction((tx) => inside(tx).then(() => Promise.reject(stop)));
      else if (action.group === 'transaction' || !('open' in on)) await on.transaction(inside);
      else {
        await using owned = await (action.group === 'held' ? on.open() : on.beginTransaction());
        await inside(owned);
        if ('commit' in owned) await owned.commit();
      }
    } catch (error) {
      const isMeant =
        error === stop || (error instanceof DatabaseError && error.message.includes('no_such_table'));
      if (!isMeant && !(error instanceof SqlfaceError && EXPECTED.test(error.code))) throw error;
    }
  }

  it('gives each its own answer or a fitting error, and leaves the pool whole', async () => {
    await using ownRelay = (relay = db.embedded || db.name === 'pgbouncer' ? undefined : await Relay.to(db));
    const options = { pool: { max: 4, acquireTimeout: 0 }, retry: { minDelay: 0.001 } };
    await using conn = await (ownRelay ?? db).connect(options);
    const actions = fc.sample(fc.noBias(orGroupOf(orGroupOf(step))), seeded(60)).values();
    await Promise.all(
      upTo(8).map(async () => {
        for (const action of actions) await run(conn, action);
      }),
    );

    const holders = await Promise.all(upTo(db.embedded ? 1 : 4).map(() => conn.beginTransaction()));
    await Promise.all(holders.map((holder) => holder.commit()));
    const counts = await conn.query<number>('SELECT DISTINCT count(*) FROM pair GROUP BY n');
    expect(counts).to.eql([2]);
  });
});
