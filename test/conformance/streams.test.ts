import { setTimeout } from 'node:timers/promises';
import { Readable } from 'node:stream';
import { expect } from 'chai';
import { BindingError, type Connection, DatabaseError, MappingError } from 'sqlface';
import { describeOnAll, rejection, routine } from '../support/index.js';
import { setUpBrews } from './beers.js';
import { collect, setUpSeries } from './series.js';

export class Counted {
  static built = 0;
  constructor(readonly n: number) {
    Counted.built++;
  }
}

describeOnAll('streams', (db) => {
  setUpSeries(db);
  const brews = setUpBrews(db);
  db.setUp(
    routine('get_series(below int)', 'SELECT n FROM series WHERE n < @below ORDER BY n', 'TABLE (n int)'),
  );

  interface ISeries {
    /** @sql SELECT n FROM series WHERE n < @below ORDER BY n */
    numbers(below: number, signal?: AbortSignal): AsyncIterable<number>;
    /** @sql SELECT n FROM series */
    counted(): AsyncIterable<Counted>;
    /** @sql SELECT NULLIF(n, 700) AS n FROM series ORDER BY series.n */
    spoilt(): AsyncIterable<{ n: number }>;
    getSeries(below: number): AsyncIterable<{ n: bigint }>;
  }
  // With one connection, the next call hangs unless the stream gave it back.
  let conn: Connection;
  before(async () => (conn = await db.connect({ pool: { max: 1 } })));
  afterEach(async () => expect(await conn.scalar<number>('SELECT 1')).to.equal(1));
  const series = () => conn.as<ISeries>();
  const upTo = (length: number) => Array.from({ length }, (_, n) => n);

  it('give every row in order', async () => {
    for (const length of [0, 1, 256, 500, 1000, 10_000]) {
      expect(await collect(series().numbers(length))).to.eql(upTo(length));
    }
  });

  it('map rows as a query does', async () => {
    const sql = 'SELECT n FROM series WHERE n IN (@list) ORDER BY n';
    expect(await collect(conn.stream<{ n: string }>(sql, [1, 2]))).to.eql([{ n: '1' }, { n: '2' }]);
    expect(await collect(conn.stream(sql, [1]))).to.eql([{ n: 1 }]);
  });

  if (!db.is('sqlite')) {
    it('read from a routine', async () => {
      expect(await collect(series().getSeries(2))).to.eql([{ n: 0n }, { n: 1n }]);
    });
  }

  it('read only a little ahead of a slow consumer', async () => {
    Counted.built = 0;
    for await (const _ of series().counted()) {
      await setTimeout(50);
      break;
    }
    expect(Counted.built).to.be.within(1, 3000);
  });

  it('free the connection when the loop breaks or throws', async () => {
    for (const _ of upTo(3)) for await (const n of series().numbers(10_000)) if (n === 1) break;
    async function fail() {
      for await (const n of series().numbers(10_000)) throw new RangeError(`at ${n}`);
    }
    await rejection(fail(), RangeError, 'at 0');
  });

  it('start nothing until the loop does', async () => {
    const rows = conn.stream<number>("INSERT INTO brew (name) VALUES ('Harbour'); SELECT count(*) FROM brew");
    expect(await conn.scalar<number>('SELECT count(*) FROM brew')).to.equal(0);
    expect(await collect(rows)).to.eql([1]);
  });

  it('read the first recordset only, and run the statements after it', async () => {
    const sql = "SELECT 1; SELECT 'two'; INSERT INTO brew (name) VALUES ('Harbour')";
    expect(await collect(conn.stream<number>(sql))).to.eql([1]);
    expect(await brews.names()).to.eql(['Harbour']);
  });

  it('throw their errors from the loop', async () => {
    await rejection(collect(series().spoilt()), MappingError, 'ISeries.spoilt', 'null');
    await rejection(collect(conn.stream('SELECT * FROM no_such_table')), DatabaseError, 'no_such_table');
    await rejection(collect(conn.stream('SELECT @missing')), BindingError, 'missing');
  });

  it('stop on an abort', async () => {
    const controller = new AbortController();
    let seen = 0;
    async function read() {
      for await (const _ of series().numbers(10_000, controller.signal)) {
        if (++seen === 5) controller.abort(new RangeError('enough'));
      }
    }
    await rejection(read(), RangeError, 'enough');
    expect(seen).to.equal(5);
  });

  it('leave a transaction usable after an early exit', async () => {
    await conn.transaction(async (tx) => {
      await tx.execute("INSERT INTO brew (name) VALUES ('Harbour')");
      expect(await collect(conn.stream<string>('SELECT name FROM brew'))).to.eql(['Harbour']);
      for await (const _ of series().numbers(10_000)) break;
      await tx.execute("INSERT INTO brew (name) VALUES ('Midnight')");
    });
    expect(await brews.names()).to.eql(['Harbour', 'Midnight']);
  });

  it('answer calls of next() that overlap, in order', async () => {
    const rows = series().numbers(2)[Symbol.asyncIterator]();
    const steps = await Promise.all([rows.next(), rows.next(), rows.next()]);
    expect(steps.map((step) => (step.done ? 'done' : step.value))).to.eql([0, 1, 'done']);
  });

  it("feed Node's streams", async () => {
    expect(await Readable.from(series().numbers(10_000)).take(3).toArray()).to.eql([0, 1, 2]);
  });
});
