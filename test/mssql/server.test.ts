import { expect } from 'chai';
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { BindingError, DatabaseError, type InOut, type Out, TransactionError, inOut, out } from 'sqlface';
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
});

describeOn(named('mssql'), "SQL Server's types", (db) => {
  const cases = [
    ['tinyint', '255'],
    ['smallint', '-32768'],
    ['bigint', '-9223372036854775808'],
    ['money', '-922337203685477.5808'],
    ['smallmoney', '1.1000'],
    ['decimal(38,18)', '12345678901234567890.123456789012345678'],
    ['date', '0001-01-01'],
    ['time(6)', '23:59:59.999999'],
    ['smalldatetime', '2079-06-06T23:59:00.000Z'],
    ['datetime', '1753-01-01T00:00:00.997Z'],
    ['datetime2(6)', '9999-12-31T23:59:59.999999Z'],
    ['datetimeoffset(6)', '2024-03-10T01:02:03.123456Z'],
    ['uniqueidentifier', '01234567-89ab-cdef-0123-456789abcdef'],
    ['char(3)', 'é€ '],
    ['nvarchar(max)', '日本🍺'.repeat(3000)],
    ['xml', '<a b="é">c</a>'],
  ];
  for (const [index, [type, value]] of cases.entries()) {
    it(`gives back ${type} as it was sent, to a procedure and by bulk copy`, async () => {
      await db.run(`CREATE TABLE T${index} (Value ${type})
        GO
        CREATE PROCEDURE P${index} @Value ${type} AS INSERT T${index} VALUES (@Value)`);
      await db.conn.execute(`P${index}`, { value });
      await db.conn.bulkCopy(`T${index}`, [{ value }]);
      expect(await db.conn.query<string>(`SELECT Value FROM T${index}`)).to.eql([value, value]);
    });
  }

  it(
    'merges a rowversion, and takes it back as a parameter',
    db.unless({ babelfish: 'rowversion is off unless the server is set to allow it' }, async () => {
      await db.run('CREATE TABLE Versioned (Id int, Version rowversion)');
      const record: { id: number; version?: Buffer } = { id: 1 };
      await db.conn.insert('INSERT Versioned (Id) OUTPUT inserted.Version VALUES (@id)', record);
      const update = () => db.conn.execute('UPDATE Versioned SET Id = @id WHERE Version = @version', record);
      expect([await update(), await update()]).to.eql([1, 0]);
    }),
  );

  it('stores the offset of ISO text in a datetimeoffset', async () => {
    await db.run('CREATE PROCEDURE Zoned @At datetimeoffset(0) AS SELECT CAST(@At AS varchar(40))');
    const stored = await db.conn.scalar<string>('Zoned', { at: '2024-03-10T01:02:03-05:30' });
    expect(stored).to.equal('2024-03-10 01:02:03 -05:30');
  });

  const LONG_JSON = "SELECT REPLICATE('x', 3000) AS name FROM (VALUES (1), (2)) AS v (n) FOR JSON PATH";
  const longNames = Array(2).fill({ name: 'x'.repeat(3000) });

  it('reads FOR JSON that is longer than a row', async () => {
    expect(await db.conn.scalar<{ name: string }[]>(LONG_JSON)).to.eql(longNames);
  });

  it(
    'reads the objects of FOR JSON as rows',
    db.unless({ babelfish: 'nothing marks its FOR JSON column as JSON' }, async () => {
      expect(await db.conn.query<{ name: string }>(LONG_JSON)).to.eql(longNames);
    }),
  );

  it("compares a long list in the column's own collation", async () => {
    await db.run(
      "CREATE TABLE Coded (Code varchar(9) COLLATE Latin1_General_CS_AS); INSERT Coded VALUES ('a'), ('B'), ('\"')",
    );
    for (const length of [0, 70_000]) {
      const codes = ['a', 'b', '"', ...Array.from({ length }, (_, index) => `x${index}`)];
      expect(
        await db.conn.query<string>('SELECT Code FROM Coded WHERE Code IN (@codes)', { codes }),
      ).to.have.members(['a', '"']);
    }
  });
});

describeOn(named('mssql'), "SQL Server's sessions", (db) => {
  db.setUp('CREATE TABLE Tank (Id int PRIMARY KEY)');
  beforeEach(() => db.conn.execute('DELETE Tank'));
  const ids = () => db.conn.query<number>('SELECT Id FROM Tank ORDER BY Id');

  it('passes over PRINT, and rejects for an error after rows', async () => {
    expect(await db.conn.query<number>("PRINT 'a'; SELECT 1; PRINT 'b'")).to.eql([1]);
    await rejection(db.conn.query("SELECT 1; RAISERROR('late', 16, 1)"), DatabaseError, 'late');
  });

  it('does not let NOCOUNT or a temporary table reach the next caller', async () => {
    const conn = await db.connect({ pool: { max: 1 } });
    for (const id of [1, 2]) {
      expect(
        await conn.execute(`SET NOCOUNT ON; CREATE TABLE #t (a int); INSERT Tank VALUES (${id})`),
      ).to.equal(0);
    }
    expect(await conn.execute('DELETE Tank')).to.equal(2);
  });

  it('goes on after a failed statement, unless XACT_ABORT is on', async () => {
    const work = (setting: string) =>
      db.conn.transaction(async (tx) => {
        await tx.execute(`SET XACT_ABORT ${setting}; DELETE Tank; INSERT Tank VALUES (1)`);
        await rejection(tx.execute('INSERT Tank VALUES (1)'), DatabaseError);
        await tx.execute('INSERT Tank VALUES (2)');
      });
    await rejection(work('ON'), TransactionError);
    expect(await ids()).to.eql([]);
    await work('OFF');
    expect(await ids()).to.eql([1, 2]);
  });

  it('does not report a commit of a doomed transaction', async () => {
    const doom =
      'SET XACT_ABORT ON; BEGIN TRY INSERT Tank VALUES (1), (1) END TRY BEGIN CATCH PRINT 1 END CATCH';
    const work = db.conn.transaction(async (tx) => {
      await tx.execute('INSERT Tank VALUES (5)');
      await tx.execute(doom).catch(() => {});
    });
    await rejection(work, TransactionError);
    expect(await ids()).to.eql([]);
  });

  it('lets a procedure nest a transaction of its own, but not leave it open', async () => {
    await db.conn.transaction((tx) => tx.execute('BEGIN TRAN; INSERT Tank VALUES (1); COMMIT'));
    await rejection(
      db.conn.transaction((tx) => tx.execute('BEGIN TRAN; INSERT Tank VALUES (2)')),
      TransactionError,
    );
    expect(await ids()).to.eql([1]);
  });
});
