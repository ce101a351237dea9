import { expect } from 'chai';
import { DatabaseError, TransactionError } from 'sqlface';
import { describeOn, named, rejection } from '../support/index.js';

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

  it('bulk-copies into a temporary table of a held connection', async () => {
    await using held = await db.conn.open();
    await held.execute(
      "CREATE TABLE #Load (Id int IDENTITY, Name nvarchar(9), Stage varchar(9) DEFAULT 'mash')",
    );
    await held.bulkCopy('#Load', [{ name: '日本' }, { name: null }]);
    expect(await held.query<[number, string | null, string]>('SELECT * FROM #Load ORDER BY Id')).to.eql([
      [1, '日本', 'mash'],
      [2, null, 'mash'],
    ]);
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
