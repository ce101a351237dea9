import { expect } from 'chai';
import { createConnection, createPool, type ConnectionOptions } from 'mysql2/promise';
import { DatabaseError, SqlfaceError, TimeoutError } from 'sqlface';
import { wrap } from 'sqlface/mysql';
import { describeOn, named, rejection } from '../support/index.js';

describeOn(named('mysql'), 'wrap', (db) => {
  db.setUp('CREATE TABLE log (n bigint, at timestamp NULL)');
  const owned: { end(): Promise<void> }[] = [];
  afterEach(() =>
    Promise.all(owned.splice(0).map((native) => native.end())).then(() => db.conn.execute('DELETE FROM log')),
  );

  const own = <T extends (typeof owned)[0]>(native: T): T => (owned.push(native), native);
  const connection = async (options?: ConnectionOptions) =>
    own(await createConnection({ uri: db.url, ...options }));
  const poolOfOne = () => own(createPool({ uri: db.url, connectionLimit: 1 }));
  const first = async (native: any, sql: string) => (await native.query({ sql, rowsAsArray: true }))[0][0][0];
  const count = () => db.conn.scalar<number>('SELECT count(*) FROM log');

  it('takes pools and connections of both APIs, and ends none', async () => {
    const [pool, single] = [poolOfOne(), await connection()];
    for (const native of [pool, pool.pool, single, (single as any).connection]) {
      await using conn = wrap(native);
      expect(await conn.scalar<number>('SELECT @n + 1', { n: 1 })).to.equal(2);
    }
    const taken = await pool.getConnection();
    await wrap(taken).close();
    expect([await first(taken, 'SELECT 1'), await first(single, 'SELECT 1')]).to.deep.equal([1, 1]);
    taken.release();
  });

  it('refuses anything else, and a character set other than UTF-8', async () => {
    expect(() => wrap({})).to.throw(SqlfaceError, 'mysql2');
    await rejection(
      wrap(await connection({ charset: 'latin1' })).query('SELECT 1'),
      SqlfaceError,
      'latin1',
      'utf8mb4',
    );
  });

  it("is not swayed by the application's options", async () => {
    const options = {
      typeCast: () => 'cast',
      nestTables: true,
      namedPlaceholders: true,
      decimalNumbers: true,
      timezone: '+05:00',
    };
    const conn = wrap(await connection(options));
    const at = new Date('2024-03-10T10:00:00Z');
    const row = await conn.single<{ n: string; at: Date; text: string }>(
      `SELECT 0.10 AS n, CAST(@at AS datetime) AS at, ':a ?' AS text`,
      { at },
    );
    expect(row).to.deep.equal({ n: '0.10', at, text: ':a ?' });
  });

  it("works in UTC, which the application's own queries never see", async () => {
    const native = await connection();
    await native.query(`SET time_zone = '+09:00'`);
    const conn = wrap(native);
    const at = new Date('2024-03-10T10:00:00Z');
    let running = true;
    const write = conn
      .execute('DO SLEEP(0.02); INSERT INTO log VALUES (1, @at)', { at })
      .finally(() => (running = false));
    while (running) expect(await first(native, 'SELECT @@time_zone')).to.equal('+09:00');
    await write;
    expect(await first(native, 'SELECT unix_timestamp(at) FROM log')).to.equal(at.getTime() / 1000);
    expect(await conn.scalar<Date>('SELECT at FROM log')).to.deep.equal(at);
    await rejection(conn.execute('DO SLEEP(20)', {}, { commandTimeout: 0.05 }), TimeoutError);
    await rejection(conn.script('SELECT nothing'), DatabaseError);
    expect(await first(native, 'SELECT @@time_zone')).to.equal('+09:00');
  });

  it('does not leave several statements allowed after a script', async () => {
    const native = await connection();
    await wrap(native).script('DO 1');
    await rejection(native.query('DO 1; DO 2'), Error, 'syntax');
  });

  for (const start of ['START TRANSACTION', 'SET autocommit = 0']) {
    it(`joins the transaction of ${start}, and leaves its end to the application`, async () => {
      const native = await connection();
      await native.query(start);
      const conn = wrap(native);
      await conn.transaction(() => conn.execute('INSERT INTO log (n) VALUES (1)'));
      await rejection(
        conn.transaction(() => conn.execute('INSERT INTO log (n) VALUES (2); SELECT nothing')),
        DatabaseError,
      );
      await conn.close();
      expect(await count()).to.equal(0);
      await native.commit();
      expect(await count()).to.equal(1);
    });
  }

  it('refuses a pool without autocommit, in which nobody would commit', async () => {
    const pool = poolOfOne();
    await pool.query('SET autocommit = 0');
    await rejection(wrap(pool).execute('INSERT INTO log (n) VALUES (1)'), SqlfaceError, 'autocommit');
    expect(await first(pool, 'SELECT @@autocommit')).to.equal(0);
  });

  it('stops a command when the pool has no connection to spare', async () => {
    const pool = poolOfOne();
    const id = await first(pool, 'SELECT CONNECTION_ID()');
    await rejection(wrap(pool).execute('DO SLEEP(60)', {}, { commandTimeout: 0.1 }), TimeoutError);
    expect(await first(pool, 'SELECT CONNECTION_ID()')).to.equal(id);
  });

  it('prepares again after the application resets the connection or changes its database', async () => {
    const native = await connection();
    const conn = wrap(native);
    const read = () => conn.scalar<string>('SELECT DATABASE()');
    const name = await read();
    await native.changeUser({});
    await native.execute('SELECT 5');
    expect(await read()).to.equal(name);
    await native.query('USE information_schema');
    expect(await read()).to.equal('information_schema');
  });

  it('fails, and does not hang, once the application has ended it', async () => {
    const native = await createConnection({ uri: db.url });
    await native.end();
    const error = await rejection(wrap(native).query('SELECT 1'), DatabaseError);
    expect(error.kind).to.equal('connection');
  });
});
