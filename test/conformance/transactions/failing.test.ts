import { expect } from 'chai';
import { BindingError, type Connection, DatabaseError, TransactionError } from 'sqlface';
import { describeOn, describeOnAll, dialects, rejection, routine } from '../../support/index.js';
import { type IAccounts, setUpAccounts } from './accounts.js';

describeOnAll('a transaction that goes wrong', (db) => {
  const { notes } = setUpAccounts(db);
  let conn: Connection;
  let repo: IAccounts;
  before(async () => {
    conn = await db.connect({ pool: { max: 1 } });
    repo = conn.as<IAccounts>();
  });
  // The pool's one connection is clean if another can see what it writes.
  afterEach(async () => {
    await repo.note('afterwards');
    expect(await notes()).to.include('afterwards');
  });
  const codeOf = async (call: Promise<unknown>) => (await rejection(call, TransactionError)).code;

  async function swallowFailure() {
    await repo.note('a');
    await rejection(repo.create(1), DatabaseError);
  }

  if (db.is('postgres')) {
    it('does not commit after a failure that was caught, and says so to the caller', async () => {
      async function callerOfCommit() {
        await conn.transaction(swallowFailure);
      }
      const error = await rejection(callerOfCommit(), TransactionError, 'duplicate key');
      expect([error.code, (error.cause as DatabaseError).kind]).to.eql(['TRANSACTION_ROLLED_BACK', 'unique']);
      expect(error.stack).to.include('callerOfCommit');
      expect(await notes()).to.eql([]);
    });

    it('takes a rollback after a commit that failed', async () => {
      const tx = await conn.beginTransaction();
      await rejection(tx.as<IAccounts>().create(1), DatabaseError);
      expect(await codeOf(tx.as<IAccounts>().note('a'))).to.equal('TRANSACTION_ROLLED_BACK');
      expect(await codeOf(tx.commit())).to.equal('TRANSACTION_ROLLED_BACK');
      await tx.rollback();
    });
  } else {
    it('commits the rest after a failure that undid only its own statement', async () => {
      await conn.transaction(swallowFailure);
      expect(await notes()).to.eql(['a']);
    });
  }

  for (const statement of ['COMMIT', 'ROLLBACK']) {
    it(`runs nothing more after a ${statement} in its SQL`, async () => {
      const ended = conn.transaction(async (tx) => {
        await repo.note('a');
        await tx.execute(`${statement};`);
        expect(await codeOf(repo.note('b'))).to.equal('TRANSACTION_ENDED');
        expect(await codeOf(tx.transaction(() => repo.note('c')))).to.equal('TRANSACTION_ENDED');
      });
      expect(await codeOf(ended)).to.equal('TRANSACTION_ENDED');
      expect(await notes()).to.eql(statement === 'COMMIT' ? ['a'] : []);
    });
  }

  it('does not claim to have rolled back what its SQL committed', async () => {
    const tx = await conn.beginTransaction();
    await tx.execute("INSERT INTO note (body) VALUES ('a'); COMMIT;");
    expect(await codeOf(tx.rollback())).to.equal('TRANSACTION_ENDED');
  });

  if (!db.is('postgres')) {
    it('runs nothing more after the server has ended it over a failure', async () => {
      const fatal = db.pick({
        sqlite: 'INSERT OR ROLLBACK INTO account VALUES (1, 0)',
        mssql: 'SET XACT_ABORT ON; INSERT INTO account VALUES (1, 0)',
        mysql: 'CREATE TABLE account (id int)',
      });
      const ended = conn.transaction(async (tx) => {
        await repo.balances();
        const failure = await rejection(tx.execute(fatal), DatabaseError);
        expect((await rejection(repo.note('a'), TransactionError)).cause).to.equal(failure);
      });
      expect(await codeOf(ended)).to.equal('TRANSACTION_ENDED');
      expect(await notes()).to.eql([]);
    });
  }

  it('is refused, and undone, when a pooled command or script leaves it open', async () => {
    const sql = `${db.pick({ mssql: 'BEGIN TRANSACTION', other: 'BEGIN' })}; INSERT INTO note (body) VALUES ('a');`;
    expect(await codeOf(conn.execute(sql))).to.equal('TRANSACTION_LEFT_OPEN');
    expect(await codeOf(conn.script(sql))).to.equal('TRANSACTION_LEFT_OPEN');
    expect(await repo.notes()).to.eql([]);
  });

  it('cannot write when it is read-only, or says that it cannot be', async () => {
    const writing = conn.transaction(() => repo.note('a'), { readOnly: true });
    if (db.is('mssql')) await rejection(writing, TransactionError, 'readOnly');
    else await rejection(writing, DatabaseError, 'read');
  });
});

describeOn(dialects('postgres', 'sqlite'), 'a commit that the server refuses', (db) => {
  setUpAccounts(db);
  db.setUp('CREATE TABLE card (account int REFERENCES account (id) DEFERRABLE INITIALLY DEFERRED)');

  it('rejects with the reason, and leaves nothing open', async () => {
    const committing = db.conn.transaction((tx) => tx.execute('INSERT INTO card VALUES (9)'));
    expect((await rejection(committing, DatabaseError)).kind).to.equal('foreignKey');
    expect(await db.conn.scalar<number>('SELECT count(*) FROM card')).to.equal(0);
  });
});

describeOn(dialects('mysql'), 'a list whose procedure commits', (db) => {
  const { notes } = setUpAccounts(db);
  db.setUp(routine('keep_note(words varchar(20))', 'INSERT INTO note (body) VALUES (@words); COMMIT'));

  it('is not run again over a later record that does not fit', async () => {
    await rejection(db.conn.insertList('keep_note', [{ words: 'a' }, {}]), BindingError);
    expect(await notes()).to.eql(['a']);
  });
});
