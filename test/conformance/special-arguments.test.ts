import { expect } from 'chai';
import { BindingError, returns, some, type Structure, TimeoutError, type Transaction } from 'sqlface';
import { describeOnAll, rejection } from '../support/index.js';
import { type Beer, setUpBeers, setUpBrews } from './beers.js';

describeOnAll('special arguments', (db) => {
  setUpBeers(db);
  const brews = setUpBrews(db);

  interface ISpecial {
    /** @sql INSERT INTO brew (name) VALUES (@name) */
    add(
      name: string,
      commandTimeout?: number,
      signal?: AbortSignal,
      transaction?: Transaction,
    ): Promise<void>;
    /** @sql INSERT INTO brew (name) VALUES (@name) */
    addWithToken(cancellationToken: AbortSignal, name: string): Promise<void>;
    /** @sql SELECT id, style AS name, name AS style FROM beer WHERE id = @id */
    shaped<R>(id: number, returns: Structure<R>): Promise<R>;
    /** @sql SELECT @commandTimeout AS a, @signal AS b, @transaction AS c, @returns AS d */
    ordinary(
      commandTimeout: string,
      signal: string,
      transaction: number,
      returns: number,
    ): Promise<[a: string, b: string, c: number, d: number]>;
  }
  const repo = () => db.conn.as<ISpecial>();

  it('are not sent, whether given or not', async () => {
    await repo().add('Harbour', 30, new AbortController().signal);
    await repo().add('Midnight');
    expect(await brews.names()).to.eql(['Harbour', 'Midnight']);
  });

  it("stop the call with the signal's reason, under either name", async () => {
    const reason = new RangeError('changed my mind');
    expect(await rejection(repo().add('Harbour', 0, AbortSignal.abort(reason)), RangeError)).to.equal(reason);
    expect(await rejection(repo().addWithToken(AbortSignal.abort(reason), 'Harbour'), RangeError)).to.equal(
      reason,
    );
    expect(await brews.names()).to.eql([]);
  });

  it('limit the time of the call, in seconds', async () => {
    const conn = await db.connect({ pool: { max: 1 } });
    await using _holder = await conn.open();
    await rejection(conn.as<ISpecial>().add('Harbour', 0.02), TimeoutError, 'ISpecial.add');
  });

  it('run the call in the given transaction', async () => {
    await using transaction = await db.conn.beginTransaction();
    await repo().add('Harbour', undefined, undefined, transaction);
    expect(await transaction.scalar<number>('SELECT count(*) FROM brew')).to.equal(1);
    await transaction.rollback();
    expect(await brews.names()).to.eql([]);
  });

  it('read the rows with the given structure', async () => {
    const swapped = returns(some<Beer>({ columns: { name: 'style', style: 'name' } }));
    expect(await repo().shaped(2, swapped)).to.eql([{ id: 2, name: 'Midnight', style: 'stout' }]);
  });

  it('are refused under another name, where they would do nothing', async () => {
    interface IMisnamed {
      /** @sql SELECT 1 */
      run(tx?: Transaction, abort?: AbortSignal): Promise<number>;
    }
    await rejection(db.conn.as<IMisnamed>().run(), BindingError, '"transaction"', '"signal"');
  });

  it('are ordinary parameters under another type', async () => {
    expect(await repo().ordinary('a', 'b', 1, 2)).to.eql(['a', 'b', 1, 2]);
  });
});
