import { expect } from 'chai';
import { BindingError, MappingError } from 'sqlface';
import { describeOn, named, rejection } from '../support/index.js';

describeOn(named('mysql'), 'values', (db) => {
  db.setUp(`
    CREATE TABLE whole (a tinyint, b tinyint unsigned, c smallint, d smallint unsigned, e mediumint, f int unsigned, g bigint, h bigint unsigned, y year);
    CREATE TABLE bits (flag bit(1), mask bit(16), wide bit(64), small tinyint(1));
    INSERT INTO bits VALUES (1, 12594, 0xFFFFFFFFFFFFFFFF, 2);
    CREATE TABLE moment (stamp timestamp(6) NULL, span time(3), ratio float, day date);
    CREATE TABLE large (text longtext)`);

  it('keep both ends of every integer type', async () => {
    const rows = [
      { a: -128, b: 0, c: -32768, d: 0, e: -8388608, f: 0, g: -(2n ** 63n), h: 0n, y: 1901 },
      {
        a: 127,
        b: 255,
        c: 32767,
        d: 65535,
        e: 8388607,
        f: 2 ** 32 - 1,
        g: 2n ** 63n - 1n,
        h: 2n ** 64n - 1n,
        y: 2155,
      },
    ];
    await db.conn.bulkCopy('whole', rows);
    expect(await db.conn.query<(typeof rows)[0]>('SELECT * FROM whole ORDER BY a')).to.deep.equal(rows);
  });

  it('go as integers, so that arithmetic keeps every digit', async () => {
    const sql = 'SELECT @safe * 10 + 1 AS a, @wide + 1 AS b, @huge + 1 AS c';
    const row = await db.conn.single<{ a: string; b: string; c: string }>(sql, {
      safe: 1 - 2 ** 53,
      wide: 2n ** 63n,
      huge: 10n ** 30n,
    });
    expect(row).to.deep.equal({
      a: '-90071992547409909',
      b: '9223372036854775809',
      c: `1${'0'.repeat(29)}1`,
    });
  });

  it('read BIT(1) as a boolean, and other BITs and TINYINT(1) as integers', async () => {
    expect(await db.conn.single('SELECT flag, mask, small FROM bits')).to.deep.equal({
      flag: true,
      mask: 12594,
      small: 2,
    });
    expect(await db.conn.scalar<bigint>('SELECT wide FROM bits')).to.equal(2n ** 64n - 1n);
    expect(await db.conn.scalar<number>('SELECT flag FROM bits')).to.equal(1);
  });

  it('read expressions of BIT, or say that they cannot', async () => {
    const row = await db.conn.single<{ flag: boolean; mask: number }>(
      'SELECT max(flag) AS flag, max(mask) AS mask FROM bits',
    );
    expect(row).to.deep.equal({ flag: true, mask: 12594 });
    if (db.engine !== 'mariadb') return;
    // Its two bytes are the digits "12".
    await rejection(
      db.conn.query<number>('SELECT mask FROM bits UNION ALL SELECT mask FROM bits'),
      MappingError,
      'mask',
      '+ 0',
    );
  });

  it('store the right instant in a TIMESTAMP, and read a TIME and a FLOAT as written', async () => {
    const stamp = new Date('2024-03-10T10:00:00.123Z');
    await db.conn.execute(`INSERT INTO moment VALUES (@stamp, '-100:02:03.5', 0.1, NULL)`, { stamp });
    const row = await db.conn.single<{ stamp: Date; epoch: number; span: string; ratio: number }>(
      'SELECT *, unix_timestamp(stamp) AS epoch FROM moment',
    );
    expect(row).to.deep.equal({ stamp, epoch: stamp.getTime() / 1000, span: '-100:02:03.5', ratio: 0.1 });
  });

  it('keep the day in every kind of year', async () => {
    for (const year of ['0001', '0099', '1600', '1900', '1969', '2000', '2024', '2100', '9999']) {
      for (const day of ['01-01', '02-28', '03-01', '12-31']) {
        const at = new Date(`${year}-${day}T23:59:59.999Z`);
        expect(await db.conn.scalar<Date>('SELECT CAST(@at AS datetime(3))', { at })).to.deep.equal(at);
      }
    }
  });

  it('refuse a zero date as a Date', async () => {
    await db.run(`SET sql_mode = ''; INSERT INTO moment (day) VALUES ('0000-00-00')`);
    await rejection(
      db.conn.scalar<Date>('SELECT day FROM moment WHERE day IS NOT NULL'),
      MappingError,
      'day',
    );
  });

  it('may have any length', async () => {
    const texts = [0, 83, 84, 250, 251, 65_535, 65_536, 2_000_000].flatMap((length) => [
      'a'.repeat(length),
      '€'.repeat(length >> 1),
    ]);
    await db.conn.bulkCopy(
      'large',
      texts.map((text) => ({ text })),
    );
    expect((await db.conn.query<string>('SELECT text FROM large')).join() === texts.join()).to.equal(true);
  });

  it('are refused where MySQL has nothing like them', async () => {
    await rejection(db.conn.scalar<unknown>('SELECT @n', { n: Infinity }), BindingError, '"n"');
    await rejection(
      db.conn.scalar<unknown>('SELECT @day', { day: new Date(8e15) }),
      BindingError,
      'day',
      '9999',
    );
  });

  it('come from statements that cannot be prepared', async () => {
    expect(await db.conn.single<{ Msg_text: string }>('CHECK TABLE bits')).to.deep.equal({ Msg_text: 'OK' });
  });
});

describeOn(named('mysql'), 'lists past the limit of placeholders', (db) => {
  const bytes = (n: number) => Buffer.from([n >> 16, n >> 8, n]);
  const uuid = (n: number) => `123e4567-e89b-12d3-a456-${String(n).padStart(12, '0')}`;
  const numbers = Array.from({ length: 70_000 }, (_, n) => n * 2);

  before(async () => {
    await db.run(`CREATE TABLE item (id int PRIMARY KEY, loose varchar(9) COLLATE utf8mb4_unicode_ci, exact varchar(9) COLLATE utf8mb4_bin,
      latin varchar(9) CHARSET latin1, code binary(3), at datetime, price decimal(9,2), guid ${db.engine === 'mariadb' ? 'uuid' : 'char(36)'}, KEY (loose))`);
    const item = (id: number) => ({
      id,
      loose: `k${id}`,
      exact: `k${id}`,
      latin: `é${id}`,
      code: bytes(id),
      at: new Date(id * 1000),
      price: id + 0.25,
      guid: uuid(id),
    });
    await db.conn.bulkCopy(
      'item',
      Array.from({ length: 3000 }, (_, id) => item(id)),
    );
  });

  const cases: [string, (n: number) => unknown, number][] = [
    ['id', String, 1500],
    ['loose', (n) => `K${n}`, 1500],
    ['exact', (n) => (n % 4 ? `K${n}` : `k${n}`), 750],
    ['latin', (n) => `É${n}`, 1500],
    ['code', bytes, 1500],
    ['at', (n) => new Date(n * 1000), 1500],
    ['price', (n) => n + 0.25, 1500],
    ['guid', uuid, 1500],
  ];
  for (const [column, item, matches] of cases) {
    it(`compare with "${column}" as a short list does`, async () => {
      const sql = `SELECT count(*) FROM item WHERE ${column} NOT IN (@list)`;
      expect(await db.conn.scalar<number>(sql, { list: numbers.slice(0, 1500).map(item) })).to.equal(
        3000 - matches,
      );
      expect(await db.conn.scalar<number>(sql, { list: numbers.map(item) })).to.equal(3000 - matches);
    });
  }

  it('leave the index within reach', async () => {
    const plan = await db.conn.query<{ table: string; possible_keys: string | null }>(
      'EXPLAIN SELECT price FROM item WHERE loose IN (@list)',
      { list: numbers.map((n) => `k${n}`) },
    );
    expect(plan.find(({ table }) => table === 'item')?.possible_keys).to.equal('loose');
  });

  it('may pass it only together, in an UPDATE', async () => {
    const sql = 'UPDATE item SET price = @price WHERE id IN (@a) AND id NOT IN (@b)';
    const b = numbers.slice(10, 40_000);
    expect(await db.conn.execute(sql, { price: 1, a: numbers.slice(0, 40_000), b })).to.equal(10);
  });
});
