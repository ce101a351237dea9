import { expect } from 'chai';
import { type Closeable, type Connection, contract, SqlfaceError, type Transactional } from 'sqlface';
import { mock } from 'sqlface/testing';
import { rejection } from '../support/failures.js';
import type { IBeers } from './repositories.js';

interface ILedger extends Transactional {
  add(amount: number): Promise<void>;
}

abstract class Till implements Closeable {
  isOpen = true;
  abstract [Symbol.asyncDispose](): Promise<void>;
  async close() {
    this.isOpen = false;
  }
}

async function book(open: ILedger, amount: number) {
  await using ledger = open;
  await ledger.add(amount);
  await ledger.commit();
}

describe('a mock of a Transactional or Closeable type', () => {
  it('records a commit, which needs no stub, and then does not roll back', async () => {
    const { object, on } = mock<ILedger>();
    on.add.resolves();
    await book(object, 1);
    expect([on.commit.calls, on.rollback.calls, on[Symbol.asyncDispose].calls]).to.eql([[[]], [], [[]]]);
  });

  it('rolls back each use that is disposed of without a commit', async () => {
    const { object, on } = mock<ILedger>();
    on.add.when(1).resolves();
    await book(object, 1);
    for (const amount of [2, 3]) await rejection(book(object, amount), SqlfaceError, 'ILedger.add');
    await object[Symbol.asyncDispose]();
    expect([on.commit.calls.length, on.rollback.calls.length]).to.eql([1, 2]);
  });

  it('can fail to commit or to roll back', async () => {
    const { object, on } = mock<ILedger>();
    on.add.resolves();
    on.commit.rejects(new RangeError('conflict'));
    on.rollback.rejects(new TypeError('gone'));
    await rejection(book(object, 1), RangeError);
    await rejection(object.rollback(), TypeError);
  });

  it('closes on disposal, once', async () => {
    const { object, on, reset } = mock<IBeers & Closeable>();
    const use = async (work: () => unknown) => {
      await using _beers = object;
      await work();
    };
    await use(object.close);
    expect(on.close.calls).to.eql([[]]);
    reset();
    on.close.rejects(new RangeError('busy'));
    await rejection(
      use(() => {}),
      RangeError,
    );
  });

  it('keeps the body that a class gives one of them', async () => {
    const { object, on } = mock<Till>();
    await object[Symbol.asyncDispose]();
    expect(object.isOpen).to.equal(false);
    expect(() => on.close).to.throw(SqlfaceError, 'has a body');
  });

  it('has these methods only where the type does', () => {
    for (const name of ['commit', 'rollback', 'close', Symbol.asyncDispose])
      expect(mock<IBeers>().object).not.to.have.property(name);
    expect(mock<ILedger>().object).not.to.have.property('close');
  });
});

describe('a mock of a Connection', () => {
  it('hands out other mocks by contract', async () => {
    const [conn, beers, ledger] = [mock<Connection>(), mock<IBeers>(), mock<ILedger>()];
    conn.on.as.when(contract<IBeers>()).resolves(beers.object);
    conn.on.openWithTransactionAs.resolves(ledger.object);
    expect(await conn.object.transaction(async (tx) => tx.as<IBeers>())).to.equal(beers.object);
    expect(await conn.object.openWithTransactionAs<ILedger>()).to.equal(ledger.object);
    expect(() => conn.object.as<ILedger>()).to.throw(
      SqlfaceError,
      /as\(contract<ILedger>\(\)\)[^]*when\(contract<IBeers>\(\)\)/,
    );
  });

  it('begins a transaction that shares its stubs', async () => {
    const { object, on } = mock<Connection>();
    on.execute.resolves(4);
    await using tx = await object.beginTransaction();
    expect(await tx.execute('Clean', undefined, { commandTimeout: 1 })).to.equal(4);
    await tx.commit();
    expect(on.execute.calls).to.eql([['Clean', undefined, { commandTimeout: 1 }]]);
  });
});
