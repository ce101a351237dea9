import { expect } from 'chai';
import { type Connection, type Contract, contract } from 'sqlface';
import { describeOnAll } from '../support/index.js';
import { type Beer, beers, harbour, midnight, setUpBeers, tailwind } from './beers.js';

interface IReads<Row, Key = number> {
  /** @sql SELECT * FROM beer WHERE id = @id */
  get(id: Key): Promise<Row>;
}
interface ICounts {
  /** @sql SELECT count(*) FROM beer */
  count(): Promise<number>;
}

describeOnAll('shapes of contract', (db) => {
  setUpBeers(db);

  it('inherits methods from several bases', async () => {
    interface IBeers extends IReads<Beer>, ICounts {}
    expect(await db.conn.as<IBeers>().get(2)).to.eql(midnight);
    expect(await db.conn.as<IBeers>().count()).to.equal(3);
  });

  it('keeps two instantiations of a generic apart', async () => {
    expect(await db.conn.as<IReads<Pick<Beer, 'name'>>>().get(1)).to.eql({ name: 'Harbour' });
    expect(await db.conn.as<IReads<{ id: string }, bigint>>().get(1n)).to.eql({ id: '1' });
  });

  it('takes an intersection behind an alias', async () => {
    type Beers = IReads<Omit<Beer, 'id'> & { id: bigint }> & ICounts;
    expect(await db.conn.as<Beers>().get(1)).to.eql({ ...harbour, id: 1n });
    expect(await db.conn.as<Beers>().count()).to.equal(3);
  });

  it('takes function-typed properties, and aliases of the promise', async () => {
    type Rows<T> = Promise<ReadonlyArray<Readonly<T>>>;
    type Beers = {
      /** @sql SELECT * FROM beer WHERE style = @style ORDER BY id */
      readonly byStyle: (style: string) => Rows<Beer>;
    };
    expect(await db.conn.as<Beers>().byStyle('ipa')).to.eql([harbour, tailwind]);
  });

  it('keeps the tags of methods picked from another type', async () => {
    expect(await db.conn.as<Pick<IReads<Beer> & ICounts, 'count'>>().count()).to.equal(3);
  });

  it('tells overloads apart by the count of arguments', async () => {
    interface IFinds {
      /** @sql SELECT * FROM beer ORDER BY id */
      find(): Promise<Beer[]>;
      /** @sql SELECT * FROM beer WHERE id = @id */
      find(id: number): Promise<Beer>;
      /** @sql SELECT count(*) FROM beer WHERE id BETWEEN @low AND @high */
      find(low: number, high: number, commandTimeout?: number): Promise<number>;
    }
    const repo = db.conn.as<IFinds>();
    expect(await repo.find()).to.eql(beers);
    expect(await repo.find(2)).to.eql(midnight);
    expect(await repo.find(2, 3)).to.equal(2);
    expect(await repo.find(1, 3, 30)).to.equal(3);
  });

  it('passes a contract through a generic factory', async () => {
    const make = <T>(conn: Connection, of: Contract<T>) => [conn.as(of), conn.asParallel<T>(of)];
    expect(contract<ICounts>().name).to.equal('ICounts');
    for (const repo of make(db.conn, contract<ICounts>())) expect(await repo.count()).to.equal(3);
  });

  it('infers the contract from where the result goes', async () => {
    const repo: ICounts = db.conn.as();
    expect(await repo.count()).to.equal(3);
  });
});
