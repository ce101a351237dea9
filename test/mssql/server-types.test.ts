import { expect } from 'chai';
import { describeOn, named } from '../support/index.js';

describeOn(named('mssql'), "SQL Server's types", (db) => {
  const cases = [
    ['tinyint', '255'],
    ['smallint', '-32768'],
    ['bigint', '-9223372036854775808'],
    ['money', '-922337203685477.5808'],
    ['smallmoney', '1.1000'],
    ['decimal(5,2)', '-123.45'],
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
