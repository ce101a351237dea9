import { setTimeout } from 'node:timers/promises';
import { expect } from 'chai';
import { DatabaseError, TransactionError } from 'sqlface';
import { describeOnAll, rejection } from '../../support/index.js';
import { type IAccounts, setUpAccounts, upTo } from './accounts.js';

describeOnAll('nested transactions', (db) => {
  const { notes } = setUpAccounts(db);
  const note = (body: string) => db.conn.as<IAccounts>().note(body);
  const fail = (work: () => Promise<unknown>) =>
    rejection(
      db.conn.transaction(() => work().then(() => Promise.reject(new RangeError('undo')))),
      RangeError,
    );

  it('undo only their own work, at any depth', async () => {
    await db.conn.transaction(async (outer) => {
      await note('a');
      await db.conn.transaction(async () => {
        await note('b');
        await fail(() => outer.as<IAccounts>().note('through the outer one'));
        await fail(() => db.conn.transaction(() => note('committed to a doomed parent')));
      });
      await note('c');
    });
    expect(await notes()).to.eql(['a', 'b', 'c']);
  });

  it('are undone with the outer one', async () => {
    await fail(() => db.conn.transaction(() => note('a')));
    expect(await notes()).to.eql([]);
  });

  it('let the outer one go on after a command fails', async () => {
    await db.conn.transaction(async () => {
      await note('a');
      await rejection(
        db.conn.transaction(() => db.conn.as<IAccounts>().create(1)),
        DatabaseError,
      );
      await note('b');
    });
    expect(await notes()).to.eql(['a', 'b']);
  });

  it('take turns when begun at once, so that none undoes the work of another', async () => {
    const write = async (n: number) => {
      await note(`${n}`);
      await setTimeout(2);
      await note(`${n}`);
    };
    await db.conn.transaction(() =>
      Promise.all([
        ...upTo(4).map((n) => (n % 2 ? fail(() => write(n)) : db.conn.transaction(() => write(n)))),
        note('x'),
      ]),
    );
    expect((await notes()).join('')).to.equal('0022x');
  });

  it("begun by hand, take the outer one's calls until they end", async () => {
    await using outer = await db.conn.beginTransaction();
    const repo = outer.as<IAccounts>();
    const inner = await outer.beginTransaction();
    await repo.note('undone');
    await Promise.all([inner.rollback(), repo.note('kept')]);
    await outer.commit();
    expect(await notes()).to.eql(['kept']);
  });

  it('left open, make the commit fail', async () => {
    const forgetful = db.conn.transaction(async () => {
      await note('a');
      await db.conn.beginTransaction();
    });
    await rejection(forgetful, TransactionError, 'still open');
    expect(await notes()).to.eql([]);
  });

  it('cannot end what they are inside of, which would wait for them', async () => {
    await using held = await db.conn.open();
    await using outer = await held.beginTransaction();
    await outer.transaction(async () => {
      for (const end of [outer.commit(), outer.rollback(), held.close(), db.conn.close()]) {
        expect((await rejection(end, TransactionError)).code).to.equal('TRANSACTION_NESTED');
      }
    });
    await outer.commit();
  });

  it('may repeat the isolation level, and not change it', async () => {
    const committed = { isolation: 'read committed' } as const;
    await db.conn.transaction(async (tx) => {
      await tx.transaction(() => note('a'), committed);
      await rejection(tx.beginTransaction({ isolation: 'serializable' }), TransactionError, 'outermost');
      await rejection(tx.beginTransaction({ readOnly: true }), TransactionError, 'outermost');
    }, committed);
    expect(await notes()).to.eql(['a']);
  });
});
