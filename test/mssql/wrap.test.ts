import { expect } from 'chai';
import { ConnectionPool } from 'mssql';
import { DatabaseError, SqlfaceError, TimeoutError, TransactionError } from 'sqlface';
import { wrap } from 'sqlface/mssql';
import { rejection } from '../support/failures.js';
import { usePeer } from './peer/peer.js';
import { TRANSACTION, error, objects, recordset, rolledBack, type } from './peer/tokens.js';

describe('SQL Server, scripted: wrap()', () => {
  const test = usePeer();
  let pool: ConnectionPool;

  beforeEach(async () => {
    const options = { encrypt: false, useUTC: false, camelCaseColumns: true };
    pool = await new ConnectionPool({
      server: '127.0.0.1',
      port: test.peer.port,
      pool: { max: 1 },
      options,
    }).connect();
  });
  afterEach(() => pool.close());

  it('borrows for each call, whatever the options of the pool, and leaves it as it was', async () => {
    const reply = recordset([['At', type('DateTime2', { scale: 3 })]], [new Date(0)]);
    test.peer.answers.push([reply], [objects({ One: 1 })]);
    const conn = wrap(pool);
    expect(await conn.query('SELECT At')).to.eql([{ At: new Date(0) }]);
    expect(pool.borrowed).to.equal(0);
    await conn.close();
    expect([...(await pool.query('SELECT 1 One')).recordset]).to.eql([{ one: 1 }]);
  });

  it('gives back a clean connection after a timeout, and none that is broken', async () => {
    await using conn = wrap(pool);
    test.peer.answers.push('hang', 'drop', [objects({ one: 1 })]);
    await rejection(conn.execute('SELECT 1', {}, { commandTimeout: 0.1 }), TimeoutError);
    await rejection(conn.execute('SELECT 2'), DatabaseError);
    expect((await pool.query('SELECT 3')).recordset[0]).to.eql({ one: 1 });
  });

  it("joins the application's transaction, nests by savepoints, and never ends it", async () => {
    const { peer } = test;
    const transaction = await pool.transaction().begin();
    const conn = wrap(transaction);
    await conn.execute('SET NOCOUNT ON');
    await transaction.request().batch('SELECT 2');
    await conn.transaction(() => conn.execute('SELECT 3'));
    await conn.close();
    await transaction.commit();
    expect(peer.log.map((sql) => sql.replace(/ \[.*/, ''))).to.eql([
      'begin',
      'SET NOCOUNT ON',
      'SELECT 2',
      'SAVE TRANSACTION',
      'SELECT 3',
      'commit',
    ]);
    expect(peer.requests[1].transaction).to.eql(TRANSACTION);
    expect(peer.resets).to.equal(0);
  });

  it('lets the application commit as soon as a call has settled', async () => {
    const transaction = await pool.transaction().begin();
    await wrap(transaction).execute('SET NOCOUNT ON');
    await transaction.commit();
    expect(test.peer.last.kind).to.equal('commit');
  });

  it('runs nothing outside a transaction that has ended', async () => {
    const { peer } = test;
    const transaction = await pool.transaction().begin();
    await using conn = wrap(transaction);
    peer.answer(error(1205, 'Victim.'), rolledBack);
    expect((await rejection(conn.execute('SELECT 1'), DatabaseError)).kind).to.equal('deadlock');
    await rejection(conn.execute('SELECT 2'), TransactionError, 'ended');
    expect(peer.log).to.eql(['begin', 'SELECT 1']);
  });

  it('says what it takes', () => {
    expect(() => wrap({})).to.throw(SqlfaceError, 'ConnectionPool or a Transaction');
  });
});
