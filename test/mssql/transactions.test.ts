import { expect } from 'chai';
import { DatabaseError, TimeoutError, TransactionError } from 'sqlface';
import { rejection } from '../support/failures.js';
import { usePeer } from './peer/peer.js';
import { TRANSACTION, error, objects, rolledBack } from './peer/tokens.js';

const RESTORE = 'SET TRANSACTION ISOLATION LEVEL READ COMMITTED';

describe('SQL Server, scripted: transactions', () => {
  const test = usePeer();

  it('runs commands inside it, and restores the isolation level afterwards', async () => {
    const { peer, conn } = test;
    await conn.transaction(() => conn.execute('SELECT 1'), { isolation: 'snapshot' });
    expect(peer.log).to.eql(['begin', 'SELECT 1', 'commit', RESTORE]);
    expect(peer.requests[0].isolation).to.equal(5);
    expect(peer.requests.map(({ transaction }) => transaction!.equals(TRANSACTION))).to.eql([
      false,
      true,
      true,
      false,
    ]);
  });

  it('nests by savepoints', async () => {
    const { peer, conn } = test;
    await conn.transaction(async () => {
      await rejection(
        conn.transaction(() => Promise.reject(new RangeError())),
        RangeError,
      );
    });
    const [, name] = /^SAVE TRANSACTION (\[\w{1,32}\])$/.exec(peer.log[1])!;
    expect(peer.log.slice(2)).to.eql([`ROLLBACK TRANSACTION ${name}`, 'commit']);
  });

  it('goes on after an error that ended only its statement', async () => {
    const { peer, conn } = test;
    peer.answer(error(2627, 'Duplicate.'));
    await conn.transaction(() => rejection(conn.execute('SELECT 1'), DatabaseError));
    expect(peer.last.kind).to.equal('commit');
  });

  it('runs nothing more once the server has rolled back, as under XACT_ABORT', async () => {
    const { peer, conn } = test;
    peer.answer(error(2627, 'Duplicate.'), rolledBack);
    const tx = await conn.beginTransaction({ isolation: 'serializable' });
    await rejection(tx.execute('SELECT 1'), DatabaseError);
    await rejection(tx.execute('SELECT 2'), TransactionError);
    await rejection(tx.commit(), TransactionError);
    expect(peer.log).to.eql(['begin', 'SELECT 1', RESTORE]);
  });

  for (const [what, state] of [
    ['is doomed', { depth: 1, state: -1 }],
    ['holds another that was left open', { depth: 2, state: 1 }],
  ] as const) {
    it(`does not report a commit of one that ${what}`, async () => {
      const { peer, conn } = test;
      peer.answer(error(266, 'Failed.'));
      peer.state = state;
      await rejection(
        conn.transaction(() => rejection(conn.execute('SELECT 1'), DatabaseError)),
        TransactionError,
      );
      expect(peer.log).to.eql(['begin', 'SELECT 1', 'rollback']);
    });
  }

  it('runs again after a deadlock', async () => {
    const { peer, conn } = test;
    peer.answer(error(1205, 'Victim.'), rolledBack);
    await conn.transaction(() => conn.execute('SELECT 1'), { retries: 1 });
    expect(peer.log).to.eql(['begin', 'SELECT 1', 'begin', 'SELECT 1', 'commit']);
  });

  it('refuses readOnly, which the server cannot hold to', async () => {
    await rejection(test.conn.beginTransaction({ readOnly: true }), TransactionError, 'readOnly');
  });
});

describe('SQL Server, scripted: cancelling', () => {
  const test = usePeer({ pool: { max: 1 } });

  it('sends an attention on a timeout, and keeps the connection', async () => {
    const { peer, conn } = test;
    peer.answers.push('hang', [objects({ one: 1 })]);
    await rejection(conn.execute('SELECT 1', {}, { commandTimeout: 0.1 }), TimeoutError);
    expect(await conn.scalar<number>('SELECT 2')).to.equal(1);
    expect(peer.log).to.eql(['SELECT 1', 'attention', 'SELECT 2']);
    expect(peer.logins).to.have.length(1);
  });

  it('stops the rest of a script', async () => {
    const { peer, conn } = test;
    const stop = new AbortController();
    peer.answers.push('hang');
    const running = rejection(conn.script('SELECT 1\nGO\nSELECT 2', { signal: stop.signal }), RangeError);
    await peer.received(1);
    stop.abort(new RangeError());
    await running;
    await conn.execute('SELECT 3');
    expect(peer.log.map((sql) => sql.trim())).to.eql(['SELECT 1', 'attention', 'SELECT 3']);
  });

  it('sees a rollback that comes with the answer to an attention', async () => {
    const { peer, conn } = test;
    peer.answers.push('hang');
    peer.beforeAcknowledging = [rolledBack];
    const tx = await conn.beginTransaction();
    await rejection(tx.execute('SELECT 1', {}, { commandTimeout: 0.1 }), TimeoutError);
    await rejection(tx.commit(), TransactionError);
    expect(peer.log).to.eql(['begin', 'SELECT 1', 'attention']);
  });

  it('never lets a cancel reach the next command, whenever it comes', async () => {
    const { peer, conn } = test;
    for (let turns = 0; turns < 30; turns++) {
      const stop = new AbortController();
      const first = conn
        .execute('SELECT @a', { a: 'x'.repeat(turns * 1000) }, { signal: stop.signal })
        .catch(() => {});
      for (let turn = 0; turn < turns % 6; turn++) await new Promise(setImmediate);
      stop.abort();
      await first;
      await conn.execute('SELECT 1');
      peer.answer(objects({ turns }));
      expect(await conn.scalar<number>('SELECT 2')).to.equal(turns);
    }
  });
});
