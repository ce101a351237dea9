import { setTimeout } from 'node:timers/promises';
import { expect } from 'chai';
import { type Connection, ContractError, type Transactional, TransactionError } from 'sqlface';
import { describeOn, describeOnAll, rejection, servers } from '../../support/index.js';
import { collect } from '../series.js';
import { gate, type IAccounts, setUpAccounts, upTo } from './accounts.js';

const undo = new RangeError('undo');

describeOnAll('transaction(work)', (db) => {
  const { notes } = setUpAccounts(db);
  // With one connection, a call that failed to join would wait for the transaction.
  let conn: Connection;
  let repo: IAccounts;
  before(async () => {
    conn = await db.connect({ pool: { max: 1, acquireTimeout: 10 } });
    repo = conn.as<IAccounts>();
  });

  async function writeEveryWay() {
    await repo.note('made before');
    await conn.asParallel<IAccounts>().note('parallel');
    await conn.execute("INSERT INTO note (body) VALUES ('direct')");
    await conn.insertList('INSERT INTO note (body) VALUES (@body)', [{ body: 'list' }]);
    await conn.bulkCopy('note', [{ body: 'bulk' }]);
    await setTimeout(1).then(() => repo.note('after a timer'));
    await using held = await conn.openAs<IAccounts>();
    await held.note('held');
    return await collect(conn.stream<string>('SELECT body FROM note ORDER BY id'));
  }

  it('commits every kind of call, and returns what work did', async () => {
    const seen = await conn.transaction(writeEveryWay);
    expect(seen).to.have.length(7);
    expect(await notes()).to.eql(seen);
  });

  it('rolls every kind of call back, and rejects with what work threw', async () => {
    const failing = conn.transaction(() => writeEveryWay().then(() => Promise.reject(undo)));
    expect(await rejection(failing, RangeError)).to.equal(undo);
    expect(await notes()).to.eql([]);
  });

  it('rolls back when work throws before its first await', async () => {
    const failing = conn.transaction(() => {
      void repo.note('a');
      throw undo;
    });
    await rejection(failing, RangeError);
    expect(await repo.notes()).to.eql([]);
  });

  it('runs 50 calls made at once in order, as as<T>() does outside', async () => {
    const bodies = upTo(100).map(String);
    const parallel = conn.asParallel<IAccounts>();
    await conn.transaction(() =>
      Promise.all(bodies.slice(0, 50).map((body, at) => (at % 2 ? repo : parallel).note(body))),
    );
    const pooled = db.conn.as<IAccounts>();
    await Promise.all(bodies.slice(50).map((body) => pooled.note(body)));
    expect(await notes()).to.eql(bodies);
  });

  it('is never joined by a call from another flow', async () => {
    const begun = gate();
    const outside = begun.then(() => repo.note('outside'));
    const failing = conn.transaction(async () => {
      await repo.note('inside');
      begun.open();
      await setTimeout(20);
      throw undo;
    });
    await Promise.all([rejection(failing, RangeError), outside]);
    expect(await notes()).to.eql(['outside']);
  });

  it('keeps concurrent transactions apart', async () => {
    const shared = db.conn.as<IAccounts>();
    const write = async (n: number) => {
      await shared.note(`${n}`);
      await setTimeout(n % 3);
      await shared.note(`${n}`);
      if (n % 2) throw undo;
    };
    await Promise.allSettled(upTo(6).map((n) => db.conn.transaction(() => write(n))));
    expect((await notes()).sort().join('')).to.equal('002244');
  });

  it('takes a call from another flow that is given the transaction', async () => {
    await using transaction = await conn.beginTransaction();
    await repo.note('given', transaction);
    await rejection(
      db.conn.as<IAccounts>().note('other', transaction),
      TransactionError,
      'another connection',
    );
    await transaction.commit();
    await rejection(repo.note('late', transaction), TransactionError, 'IAccounts.note', 'committed');
    expect(await notes()).to.eql(['given']);
  });

  it('finishes the calls that work did not await, and refuses those that it left behind', async () => {
    const ended = gate();
    const { late, rows } = await conn.transaction(async () => {
      void repo.note('in time');
      return { late: ended.then(() => repo.note('late')), rows: conn.stream('SELECT body FROM note') };
    });
    ended.open();
    expect((await rejection(late, TransactionError, 'await every call')).code).to.equal(
      'TRANSACTION_FINISHED',
    );
    await rejection(collect(rows), TransactionError);
    expect(await notes()).to.eql(['in time']);
  });

  it('lets work end the transaction itself', async () => {
    const result = await conn.transaction(async (tx) => {
      await repo.note('a');
      await tx.rollback();
      await rejection(repo.note('b'), TransactionError, 'rolled back');
      return 7;
    });
    expect([result, await notes()]).to.eql([7, []]);
  });

  it('is not undone by the disposal of a repository inside it', async () => {
    await conn.transaction(async (tx) => {
      await using inner = tx.as<IAccounts & Transactional>();
      await inner.note('kept');
    });
    expect(await notes()).to.eql(['kept']);
  });

  it('refuses bad options before it begins', async () => {
    const begin = (options: unknown) => conn.transaction(() => repo.note('a'), options as never);
    await rejection(
      begin({ isolationLevel: 'serializable' }),
      ContractError,
      'isolationLevel',
      '"isolation"',
    );
    await rejection(begin({ isolation: 'serializable; --' }), ContractError, 'read committed');
    await rejection(begin('serializable'), ContractError, 'an object');
    await rejection(begin({ retries: -1 }), ContractError, 'retries');
    await rejection(conn.transaction(undefined as never), ContractError, 'a function');
    expect(await notes()).to.eql([]);
  });
});

describeOn(servers, 'transaction(work) beside other connections', (db) => {
  const { balances, notes } = setUpAccounts(db);

  it('does not wait behind an outside call of the same repository that waits on its locks', async () => {
    const repo = db.conn.as<IAccounts>();
    const locked = gate();
    const outside = locked.then(() => repo.add(1, 10));
    await db.conn.transaction(async () => {
      await repo.add(1, 1);
      locked.open();
      await setTimeout(30);
      await repo.add(2, 1);
    });
    await outside;
    expect(await balances()).to.eql([111, 101]);
  });

  it('takes the calls of its own connection only, also inside that of another', async () => {
    const other = await db.connect();
    const failing = db.conn.transaction(async () => {
      await other.as<IAccounts>().note('alone');
      await other.transaction(async () => {
        await db.conn.as<IAccounts>().add(1, 1);
        await other.as<IAccounts>().add(2, 1);
      });
      throw undo;
    });
    await rejection(failing, RangeError);
    expect([await notes(), await balances()]).to.eql([['alone'], [100, 101]]);
  });
});
