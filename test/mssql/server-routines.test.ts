import { expect } from 'chai';
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { BindingError, DatabaseError, type InOut, type Out, inOut, out } from 'sqlface';
import { describeOn, named, rejection } from '../support/index.js';

interface Line {
  note?: string | null;
  amount: string;
  tag?: string;
  seal?: Buffer;
}

interface ILedger {
  readLines(lines: Line[], returnValue: Out<number>): Promise<(Line & { position: number })[]>;
  double(amount: InOut<string>): Promise<void>;
  nextNumber(number: Out<number>): Promise<void>;
  /** @sql [Odd Name] */
  odd(code: string): Promise<string>;
  withTax(amount: number, rate?: number): Promise<number>;
  upTo(last: number): Promise<number[]>;
}

describeOn(named('mssql'), "SQL Server's routines", (db) => {
  db.setUp(`
    CREATE TYPE Code FROM varchar(4)
    CREATE TYPE Lines AS TABLE (Position int IDENTITY, Note nvarchar(20), Amount decimal(38,4) NOT NULL,
      Tag varchar(9) DEFAULT 'none', Seal varbinary(4))
    GO
    CREATE PROCEDURE ReadLines @Lines Lines READONLY AS BEGIN SELECT * FROM @Lines ORDER BY Position; RETURN 7 END
    GO
    CREATE PROCEDURE [Double] @Amount decimal(38,4) OUTPUT AS SET @Amount = @Amount + @Amount
    GO
    CREATE PROCEDURE NextNumber @Number int = 41 OUTPUT AS SET @Number = @Number + 1
    GO
    CREATE PROCEDURE [Odd Name] @Code Code AS SELECT @Code
    GO
    CREATE FUNCTION WithTax(@Amount int, @Rate int = 20) RETURNS int AS BEGIN RETURN @Amount * (100 + @Rate) / 100 END
    GO
    CREATE FUNCTION UpTo(@Last int) RETURNS @Numbers TABLE (Number int) AS
    BEGIN INSERT @Numbers SELECT n FROM (VALUES (1), (2), (3)) AS v (n) WHERE n <= @Last; RETURN END`);
  const ledger = () => db.conn.as<ILedger>();
  const WIDE = '12345678901234567890.1234';

  it('fills identities and defaults of a table type, row by row and in order', async () => {
    const status = out<number>();
    const lines: Line[] = [
      { amount: WIDE, note: 'it\'s "日本" \\\n', seal: Buffer.from([0, 255]) },
      { amount: '2.0000', note: null, tag: 'own' },
      { amount: '-3.0000', note: '' },
    ];
    expect(await ledger().readLines(lines, status)).to.eql(
      lines.map((line, at) => ({ seal: undefined, tag: 'none', ...line, position: at + 1 })),
    );
    expect(status.value).to.equal(7);
  });

  it('does not run the procedure on the rest when the table type refuses a row', async () => {
    const lines = [{ amount: '1' }, { amount: null as unknown as string, tag: 'a' }];
    expect((await rejection(ledger().readLines(lines, out()), DatabaseError)).kind).to.equal('notNull');
  });

  it('keeps every digit of an output', async () => {
    const amount = inOut(WIDE);
    await ledger().double(amount);
    expect(amount.value).to.equal('24691357802469135780.2468');
  });

  it(
    'starts an output from its default',
    db.unless({ babelfish: 'it takes a request for the default as NULL' }, async () => {
      const number = out<number>();
      await ledger().nextNumber(number);
      expect(number.value).to.equal(42);
    }),
  );

  it(
    'fills outputs of large types',
    db.unless({ babelfish: 'it cannot assign to an output of a max type or xml' }, async () => {
      await db.run(`CREATE PROCEDURE Large @Text nvarchar(max) OUTPUT, @Xml xml OUTPUT AS
        SELECT @Text = REPLICATE(CAST(N'é' AS nvarchar(max)), 9000), @Xml = N'<a/>'`);
      const outputs = { text: out<string>(), xml: out<string>() };
      await db.conn.execute('Large', outputs);
      expect([outputs.text.value, outputs.xml.value]).to.eql(['é'.repeat(9000), '<a/>']);
    }),
  );

  it('calls a bracketed name, and knows the length of an alias type', async () => {
    expect(await ledger().odd('four')).to.equal('four');
    await rejection(ledger().odd('fives'), BindingError, 'varchar(4)', 'too long');
  });

  it('calls scalar and table functions', async () => {
    expect([await ledger().withTax(100), await ledger().withTax(100, 5)]).to.eql([120, 105]);
    expect(await ledger().upTo(2)).to.have.members([1, 2]);
  });

  it(
    'calls a synonym',
    db.unless({ babelfish: 'it has no synonyms' }, async () => {
      await db.run('CREATE SYNONYM Taxed FOR dbo.WithTax');
      expect(await db.conn.scalar<number>('Taxed', { amount: 10 })).to.equal(12);
    }),
  );

  it('runs the example', async () => {
    const run = ['--import', 'sqlface/register', 'examples/sql-server/main.ts'];
    const { stdout } = await promisify(execFile)(process.execPath, run, {
      env: { ...process.env, DATABASE_URL: db.url },
    });
    expect(stdout.trim().split('\n')).to.eql([
      'Inserted: 1 Pils (lager), 2 Night Shift (stout)',
      'Stouts: 1 of 2',
      'Restocked with status 0, to a value of 94.8000',
      'Names: Night Shift, Pils',
    ]);
  });

  it('follows a procedure that gains a parameter, loses one, gains one with a default, and is dropped', async () => {
    const other = await db.connect();
    const define = (header: string) =>
      other.script(`DROP PROCEDURE IF EXISTS Grows\nGO\nCREATE PROCEDURE Grows ${header}`);
    const call = () => db.conn.scalar<number>('Grows', { a: 1, b: 2 });
    for (const [header, sum] of [
      ['@a int AS SELECT @a', 1],
      ['@a int, @b int AS SELECT @a + @b', 3],
      ['@b int AS SELECT @b', 2],
      ['@b int, @a int = 10 AS SELECT @a - @b', -1],
    ] as const) {
      await define(header);
      expect(await call()).to.equal(sum);
    }
    await other.script('DROP PROCEDURE Grows');
    await rejection(call(), BindingError, 'Grows');
  });
});
