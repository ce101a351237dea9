import { expect } from 'chai';
import { type Commands, ConnectionWrapper, contract, SqlfaceError } from 'sqlface';
import { mock } from 'sqlface/testing';
import { rejection } from '../support/failures.js';
import { type Beer, collect, harbour } from './repositories.js';

abstract class Cellar {
  #offers = 0;
  greeting = 'Have a';
  readonly shout = (text: string) => text.toUpperCase();

  constructor(readonly log: string[] = []) {}

  protected abstract find(id: number): Promise<Beer>;
  abstract insert(beer: Beer): Promise<void>;
  abstract getConnection(): Commands;

  get offers() {
    return this.#offers;
  }

  async offer(id: number) {
    this.log.push(`offer ${++this.#offers}`);
    return `${this.greeting} ${(await this.find(id)).name}`;
  }

  restock(beer: Beer) {
    return this.getConnection().transaction(() => this.insert(beer));
  }

  newest() {
    return this.getConnection().single<Beer>('SELECT * FROM beer WHERE id > @id', { id: 0 });
  }
}

abstract class OpenCellar extends Cellar {
  abstract override find(id: number): Promise<Beer>;
}

abstract class Eager {
  readonly counted = this.countLater();
  abstract count(): Promise<number>;
  private countLater() {
    return this.count();
  }
}

abstract class Brewery extends ConnectionWrapper {
  abstract start(name: string): Promise<void>;

  startAll(names: string[]) {
    return this.transaction(async (tx) => {
      for (const name of names) await this.start(name);
      return tx.scalar<number>('SELECT count(*) FROM brew');
    });
  }

  override execute(command: string) {
    return super.execute(command.trim());
  }
}

describe('a mock of an abstract class', () => {
  it('is a real instance, with its constructor, fields, #private members and concrete methods', async () => {
    const log: string[] = [];
    const { object, on } = mock(contract<OpenCellar>(), log);
    on.find.when(1).resolves(harbour);
    expect(object).to.be.instanceOf(OpenCellar);
    expect([await object.offer(1), object.offers, log]).to.eql(['Have a Harbour', 1, ['offer 1']]);
    expect(mock<OpenCellar>(undefined, log).object).to.include({ log, offers: 0 });
    expect(Cellar.prototype).not.to.have.property('insert');
  });

  it('mocks protected abstract methods', async () => {
    const { object, on } = mock<Cellar>();
    await rejection(object.offer(1), SqlfaceError, 'Cellar.find', 'find(1)');
    (on as any).find.resolves(harbour);
    expect(await object.offer(1)).to.equal('Have a Harbour');
  });

  it('refuses to stub a concrete method', () => {
    const { on } = mock<Cellar>();
    expect(() => on.offer).to.throw(SqlfaceError, 'Cellar.offer: It has a body');
    expect(() => on.shout).to.throw(SqlfaceError, 'Cellar.shout: It has a body');
    expect(Object.keys(on)).to.have.members(['find', 'insert', 'getConnection']);
  });

  it('has its abstract methods while it is being built', async () => {
    const { object, on } = mock<Eager>();
    await rejection(object.counted, SqlfaceError, 'Eager.count');
    expect(on.count.calls).to.eql([[]]);
  });

  it('has a connection that runs transactions, and says how to stub its commands', async () => {
    const { object, on } = mock<Cellar>();
    on.insert.resolves();
    await object.restock(harbour);
    expect(on.insert.calls).to.eql([[harbour]]);
    expect(object.getConnection()).to.equal(object.getConnection());
    await rejection(object.newest(), SqlfaceError, 'Cellar.getConnection().single', 'mock<Commands>()');
    await rejection(object.getConnection().insert('AddBeer', harbour), SqlfaceError, 'no stub');
  });

  it('takes another mock as its connection', async () => {
    const [cellar, commands] = [mock<Cellar>(), mock<Commands>()];
    cellar.on.getConnection.resolves(commands.object);
    commands.on.single.when('SELECT * FROM beer WHERE id > @id', { id: 0 }).resolves(harbour);
    expect(await cellar.object.newest()).to.equal(harbour);
  });

  it('mocks the commands of ConnectionWrapper, and records them as written', async () => {
    const { object, on } = mock<Brewery>();
    on.start.resolves();
    on.scalar.resolves(2);
    on.stream.resolves([harbour]);
    expect(await object.startAll(['a', 'b'])).to.equal(2);
    expect(await collect(object.stream<Beer>('AllBeers'))).to.eql([harbour]);
    expect([on.start.calls, on.scalar.calls]).to.eql([[['a'], ['b']], [['SELECT count(*) FROM brew']]]);
    await rejection(object.query<Beer>('AllBeers'), SqlfaceError, 'Brewery.query', "query('AllBeers')");
  });

  it('keeps an override of a command, and mocks what that calls', async () => {
    const { object, on } = mock<Brewery>();
    on.execute.when('Clean').resolves(1);
    expect(await object.execute('  Clean ')).to.equal(1);
  });
});
