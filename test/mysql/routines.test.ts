import { expect } from 'chai';
import { createConnection } from 'mysql2/promise';
import { setTimeout } from 'node:timers/promises';
import { DatabaseError, inOut, out } from 'sqlface';
import { describeOn, named, rejection } from '../support/index.js';

describeOn(named('mysql'), 'routines', (db) => {
  db.setUp(`
    CREATE TABLE log (n int);
    CREATE PROCEDURE every_output(INOUT at datetime(3), OUT price decimal(30,2), OUT code varbinary(4), OUT flag bit(1),
      OUT doc json, OUT span time, OUT word text, OUT day date, OUT big bigint unsigned, OUT unset int)
      SET at = at + INTERVAL 1 DAY, price = 1234567890123456789012.5, code = 0xff00, flag = 1, doc = '{"a":[1]}',
        span = '10:00', word = '日本', day = '2024-03-10', big = 18446744073709551615;
    CREATE PROCEDURE half_done() BEGIN INSERT INTO log VALUES (1); CALL half_done_too(); END;
    CREATE FUNCTION \`odd \`\`name\`(n int) RETURNS int DETERMINISTIC RETURN n + 1`);

  it('keep the type of every output', async () => {
    const outputs = {
      at: inOut(new Date('2024-03-09T12:00:00.250Z')),
      price: out<string>(),
      code: out<Buffer>(),
      flag: out<boolean>(),
      doc: out<{ a: number[] }>(),
      span: out<string>(),
      word: out<string>(),
      day: out<string>(),
      big: out<bigint>(),
      unset: out<number | null>(),
    };
    await db.conn.execute('every_output', outputs);
    expect(Object.values(outputs).map(({ value }) => value)).to.deep.equal([
      new Date('2024-03-10T12:00:00.250Z'),
      '1234567890123456789012.50',
      Buffer.from([255, 0]),
      true,
      { a: [1] },
      '10:00:00',
      '日本',
      '2024-03-10',
      2n ** 64n - 1n,
      null,
    ]);
  });

  it(
    'may be a function with an output',
    db.unless({ mysql: 'its functions have none' }, async () => {
      await db.run(
        `CREATE FUNCTION halve(n int, OUT rest int) RETURNS int BEGIN SET rest = n % 2; RETURN n DIV 2; END`,
      );
      const rest = out<number>();
      expect([await db.conn.scalar<number>('halve', { n: 7, rest }), rest.value]).to.deep.equal([3, 1]);
    }),
  );

  it('have their names quoted', async () => {
    expect(await db.conn.scalar<number>('`odd ``name`', { n: 1 })).to.equal(2);
  });

  it('are not run again when a routine that they call is missing', async () => {
    await rejection(db.conn.execute('half_done'), DatabaseError, 'half_done_too');
    expect(await db.conn.scalar<number>('SELECT count(*) FROM log')).to.equal(1);
  });

  describe('whose parameters change places', () => {
    const define = (parameters: string) =>
      `DROP PROCEDURE IF EXISTS minus; CREATE PROCEDURE minus(${parameters}) SELECT a - b`;
    const minus = () => db.conn.scalar<number>('minus', { a: 5, b: 3 });
    beforeEach(() => db.run(define('a int, b int')).then(minus));

    it('are read again at once after a script from this process', async () => {
      await (await db.connect()).script(define('b int, a int'));
      expect(await minus()).to.equal(2);
    });

    it('are read again within a second otherwise', async () => {
      const other = await createConnection({ uri: db.url, multipleStatements: true });
      await other.query(define('b int, a int')).finally(() => other.end());
      await setTimeout(1050);
      expect(await db.conn.transaction(minus)).to.equal(2);
    });
  });
});
