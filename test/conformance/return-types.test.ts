import { expect } from 'chai';
import { type Expando, NoRowsError, Results } from 'sqlface';
import { describeOnAll, rejection } from '../support/index.js';
import { type Beer, beers, harbour, midnight, setUpBeers, setUpBrews, tailwind } from './beers.js';

export class Menu extends Results<Beer, string> {
  get summary() {
    return `${this.set1.length} beers in ${this.set2.length} styles`;
  }
}

export class Bottle {
  label = 'plain';
  constructor(
    readonly id: number,
    public name: string,
  ) {}
  describe() {
    return `${this.id}: ${this.name}`;
  }
}

describeOnAll('return types: lists and rows', (db) => {
  setUpBeers(db);

  interface IBeers {
    /** @sql SELECT * FROM beer WHERE style = @style ORDER BY id */
    list(style: string): Promise<Beer[]>;
    /** @sql SELECT name, id FROM beer ORDER BY id */
    names(): Promise<readonly string[]>;
    /** @sql SELECT * FROM beer WHERE id >= @id ORDER BY id */
    first(id: number): Promise<Beer>;
    /** @sql SELECT * FROM beer WHERE id = @id */
    orNull(id: number): Promise<Beer | null>;
    /** @sql SELECT * FROM beer WHERE id = @id */
    orUndefined(id: number): Promise<Beer | undefined>;
    /** @sql SELECT * FROM beer ORDER BY id */
    bottles(): Promise<Bottle[]>;
    /** @sql SELECT * FROM beer ORDER BY id */
    byLabel(): Promise<[style: string, id: number]>;
    /** @sql SELECT id, name FROM beer ORDER BY id */
    byPosition(): Promise<[key: number, title: string][]>;
    /** @sql SELECT id, name FROM beer ORDER BY id */
    unlabelled(): Promise<[number, string]>;
    /** @sql SELECT * FROM beer ORDER BY id */
    dictionary(): Promise<Record<string, unknown>>;
    /** @sql SELECT * FROM beer ORDER BY id */
    anything(): Promise<any[]>;
    /** @sql SELECT * FROM beer ORDER BY id */
    expando(): Promise<Expando>;
  }
  const repo = () => db.conn.as<IBeers>();

  it('gives all rows for a list, and [] for none', async () => {
    expect(await repo().list('ipa')).to.eql([harbour, tailwind]);
    expect(await repo().list('lager')).to.eql([]);
  });

  it('gives the first column for a list of primitives', async () => {
    expect(await repo().names()).to.eql(['Harbour', 'Midnight', 'Tailwind']);
  });

  it('gives the first row for an object, as a plain object', async () => {
    const beer = await repo().first(2);
    expect(beer).to.eql(midnight);
    expect(Object.getPrototypeOf(beer)).to.equal(Object.prototype);
  });

  it('gives null or undefined for no row, as the type allows, else NoRowsError', async () => {
    expect(await repo().orNull(9)).to.equal(null);
    expect(await repo().orUndefined(9)).to.equal(undefined);
    expect(await repo().orUndefined(2)).to.eql(midnight);
    await rejection(repo().first(9), NoRowsError, 'IBeers.first');
  });

  it('gives instances for a class', async () => {
    const [bottle] = await repo().bottles();
    expect(bottle).to.be.instanceOf(Bottle).and.include({ label: 'plain' });
    expect(bottle.describe()).to.equal('1: Harbour');
  });

  it('fills a tuple by label, else by position', async () => {
    expect(await repo().byLabel()).to.eql(['ipa', 1]);
    expect(await repo().byPosition()).to.eql(beers.map((beer) => [beer.id, beer.name]));
    expect(await repo().unlabelled()).to.eql([1, 'Harbour']);
  });

  it('gives every column for a row of unknown shape', async () => {
    expect(await repo().dictionary()).to.eql(harbour);
    expect(await repo().anything()).to.eql(beers);
    expect((await repo().expando()).NAME).to.equal('Harbour');
  });
});

describeOnAll('return types: scalars and counts', (db) => {
  setUpBeers(db);
  const brews = setUpBrews(db);

  enum Style {
    Ipa = 'ipa',
    Stout = 'stout',
  }
  interface IScalars {
    /** @sql SELECT id, name FROM beer WHERE id >= @id ORDER BY id */
    id(id: number): Promise<number>;
    /** @sql SELECT id FROM beer WHERE id = @id */
    maybeId(id: number): Promise<number | null>;
    /** @sql SELECT style FROM beer WHERE id = @id */
    style(id: number): Promise<Style>;
    /** @sql SELECT style FROM beer WHERE id = @id */
    literal(id: number): Promise<'ipa' | 'stout' | undefined>;
    /** @sql INSERT INTO brew (name) SELECT name FROM beer */
    brewAll(): Promise<void>;
    /** @sql UPDATE brew SET stage = @stage WHERE name <> 'Harbour' */
    advance(stage: string): Promise<number>;
    /** @sql SELECT * FROM beer */
    discard(): Promise<void>;
  }
  const repo = () => db.conn.as<IScalars>();

  it('gives the first column of the first row', async () => {
    expect(await repo().id(2)).to.equal(2);
    expect(await repo().style(2)).to.equal(Style.Stout);
    expect(await repo().literal(1)).to.equal('ipa');
  });

  it('gives NoRowsError for a number with no row, never 0', async () => {
    await rejection(repo().id(9), NoRowsError, 'IScalars.id');
    expect(await repo().maybeId(9)).to.equal(null);
    expect(await repo().literal(9)).to.equal(undefined);
  });

  it('executes for void, whatever comes back', async () => {
    expect(await repo().brewAll()).to.equal(undefined);
    expect(await brews.names()).to.have.length(3);
    expect(await repo().discard()).to.equal(undefined);
  });

  it('gives the count of affected rows for a number with no recordset', async () => {
    expect(await repo().advance('boil')).to.equal(0);
    await repo().brewAll();
    expect(await repo().advance('boil')).to.equal(2);
  });

  it('counts rows that an update matched and left as they were', async () => {
    await repo().brewAll();
    expect(await repo().advance('mash')).to.equal(2);
  });
});

describeOnAll('return types: several recordsets', (db) => {
  setUpBeers(db);

  interface IMenus {
    /** @sql SELECT * FROM beer WHERE id > @after ORDER BY id; SELECT DISTINCT style FROM beer ORDER BY style */
    results(after: number): Promise<Results<Beer, string>>;
    /** @sql SELECT * FROM beer; SELECT DISTINCT style FROM beer */
    menu(): Promise<Menu>;
    /** @sql SELECT * FROM beer ORDER BY id; SELECT count(*) FROM beer */
    tuple(): Promise<[Beer[], number[], string[]]>;
    /** @sql SELECT * FROM beer ORDER BY id; SELECT 'more' AS other */
    firstOnly(): Promise<Beer[]>;
    /** @sql SELECT id FROM beer WHERE id = 9; SELECT 5 */
    emptyFirst(): Promise<number | null>;
  }
  const repo = () => db.conn.as<IMenus>();

  it('gives one list for each recordset, an empty one too', async () => {
    const results = await repo().results(2);
    expect(results).to.be.instanceOf(Results);
    expect([results.set1, results.set2]).to.eql([[tailwind], ['ipa', 'stout']]);
    expect(await repo().results(3)).to.deep.include({ set1: [], set2: ['ipa', 'stout'] });
  });

  it('builds a subclass of Results', async () => {
    expect((await repo().menu()).summary).to.equal('3 beers in 2 styles');
  });

  it('fills a tuple of lists, with [] for a missing recordset', async () => {
    expect(await repo().tuple()).to.eql([beers, [3], []]);
  });

  it('reads only the first recordset for any other type', async () => {
    expect(await repo().firstOnly()).to.eql(beers);
    expect(await repo().emptyFirst()).to.equal(null);
  });

  it('reads sixteen', async () => {
    type N = number;
    const sql = Array.from({ length: 16 }, (_, index) => `SELECT ${index + 1}`).join('; ');
    const results = await db.conn.queryResults<N, N, N, N, N, N, N, N, N, N, N, N, N, N, N, N>(sql);
    expect([results.set1, results.set9, results.set16]).to.eql([[1], [9], [16]]);
  });
});
