import { expect } from 'chai';
import { type Closeable, type Commands, ConnectionWrapper, contract, ContractError } from 'sqlface';
import { describeOnAll, rejection } from '../support/index.js';
import { type Beer, midnight, setUpBeers, setUpBrews } from './beers.js';

export abstract class Cellar {
  static readonly kind = 'cellar';
  #lookUps = 0;
  greeting = 'Have a';

  constructor(readonly log: string[] = []) {}

  /** @sql SELECT * FROM beer WHERE id = @id */
  protected abstract find(id: number): Promise<Beer>;
  /** @sql SELECT count(*) FROM beer */
  abstract count(): Promise<number>;
  abstract getConnection(): Commands;

  get lookUps() {
    return this.#lookUps;
  }

  async offer(id: number) {
    this.#lookUps++;
    this.log.push(`offer ${id}`);
    return `${this.greeting} ${(await this.find(id)).name}`;
  }
}

export abstract class BigCellar extends Cellar {
  /** @sql SELECT max(id) FROM beer */
  abstract readonly newest: () => Promise<number>;

  override async count() {
    return 1000;
  }
}

export abstract class EagerCellar {
  readonly counted = this.countLater();
  /** @sql SELECT count(*) FROM beer */
  abstract count(): Promise<number>;
  private countLater() {
    return this.count();
  }
}

export abstract class Brewery extends ConnectionWrapper {
  /** @sql INSERT INTO brew (name) VALUES (@name) */
  abstract start(name: string): Promise<void>;

  startAll(names: string[]) {
    return this.transaction(async () => {
      for (const name of names) await this.start(name);
      return this.scalar<number>('SELECT count(*) FROM brew');
    });
  }
}

export abstract class Till implements Closeable {
  isOpen = true;
  /** @sql SELECT 1 */
  abstract one(): Promise<number>;
  async close() {
    this.isOpen = false;
  }
  [Symbol.asyncDispose]() {
    return this.close();
  }
}

describeOnAll('abstract classes', (db) => {
  setUpBeers(db);
  const brews = setUpBrews(db);

  it('are real instances, with fields, #private members and concrete methods', async () => {
    const cellar = db.conn.as<Cellar>();
    cellar.greeting = 'Try a';
    expect(cellar).to.be.instanceOf(Cellar);
    expect(await cellar.offer(2)).to.equal('Try a Midnight');
    expect(await cellar.count()).to.equal(3);
    expect([cellar.lookUps, db.conn.as<Cellar>().lookUps]).to.eql([1, 0]);
  });

  it('take constructor arguments after the contract', async () => {
    const log: string[] = [];
    await db.conn.as(contract<Cellar>(), log).offer(1);
    await db.conn.asParallel(contract<Cellar>(), log).offer(2);
    expect(log).to.eql(['offer 1', 'offer 2']);
  });

  it('inherit abstract methods, and keep those that a subclass implements', async () => {
    const cellar = db.conn.as<BigCellar>();
    expect([await cellar.offer(2), await cellar.count(), await cellar.newest()]).to.eql([
      'Have a Midnight',
      1000,
      3,
    ]);
  });

  it('can call their abstract methods while being built', async () => {
    expect(await db.conn.as<EagerCellar>().counted).to.equal(3);
  });

  it('leave the class itself untouched', () => {
    db.conn.as<Cellar>();
    expect(Cellar.prototype).not.to.have.property('count');
  });

  it('get the same connection each time under as, and a new one under asParallel', async () => {
    const [serial, parallel] = [db.conn.as<Cellar>(), db.conn.asParallel<Cellar>()];
    expect(serial.getConnection()).to.equal(serial.getConnection());
    expect(parallel.getConnection()).not.to.equal(parallel.getConnection());
    for (const cellar of [serial, parallel]) {
      expect(await cellar.getConnection().single<Beer>('SELECT * FROM beer WHERE id = @id', 2)).to.eql(
        midnight,
      );
    }
  });

  it('get the transaction that they are bound to', async () => {
    await using cellar = await db.conn.openWithTransactionAs<Cellar>();
    expect(cellar).to.be.instanceOf(Cellar);
    await cellar.getConnection().execute("INSERT INTO brew (name) VALUES ('Harbour')");
    await cellar.rollback();
    expect(await brews.names()).to.eql([]);
  });

  it('keep a close of their own, which also frees a connection that they hold', async () => {
    const [pooled, holding] = [db.conn.as<Till>(), await db.conn.openAs<Till>()];
    await holding[Symbol.asyncDispose]();
    await pooled.close();
    expect([pooled.isOpen, holding.isOpen, await pooled.one()]).to.eql([false, false, 1]);
    await rejection(holding.one(), Error, 'closed');
  });

  it('have every command as their own under ConnectionWrapper', async () => {
    const brewery = db.conn.as<Brewery>();
    expect(brewery).to.be.instanceOf(Brewery).and.instanceOf(ConnectionWrapper);
    expect(await brewery.startAll(['Harbour', 'Midnight'])).to.equal(2);
    await rejection(brewery.startAll(['Tailwind', 'Harbour']), Error, 'Brewery.start');
    expect(await brewery.query<string>('SELECT name FROM brew ORDER BY id')).to.eql(['Harbour', 'Midnight']);
    expect(await brewery.as<Cellar>().count()).to.equal(3);
  });

  it('are refused by asParallel under ConnectionWrapper', () => {
    expect(() => db.conn.asParallel<Brewery>()).to.throw(ContractError, 'Brewery');
  });
});
