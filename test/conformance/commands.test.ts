import { expect } from 'chai';
import { BindingError, DatabaseError } from 'sqlface';
import { describeOn, describeOnAll, dialects, rejection, routine, withRoutines } from '../support/index.js';
import { type Beer, harbour, midnight, setUpBeers, tailwind } from './beers.js';

describeOnAll('SQL in tags', (db) => {
  setUpBeers(db);

  interface IBeers {
    /**
     * Says what it does first.
     * @sql SELECT *
     *   FROM beer
     *   WHERE style = @type AND id > @param
     *   ORDER BY id
     * @param type - the style
     * @returns the beers
     */
    overLines(type: string, param: number): Promise<Beer[]>;
    /**
     * @sql
     * ```sql
     * SELECT name FROM beer WHERE style =
     * @type
     * AND id =
     * @param
     * ```
     */
    fenced(type: string, param: number): Promise<string>;
    /** @sqlFile ./beers-by-style.sql */
    fromFile(style: string): Promise<Beer[]>;
    /** @SQL SELECT count(*) FROM beer */
    shouted(): Promise<number>;
  }

  it('runs SQL that spans lines, up to the next JSDoc tag', async () => {
    expect(await db.conn.as<IBeers>().overLines('ipa', 1)).to.eql([tailwind]);
  });

  it('takes a fenced block whole', async () => {
    expect(await db.conn.as<IBeers>().fenced('stout', 2)).to.equal('Midnight');
  });

  it('runs the text of a file', async () => {
    expect(await db.conn.as<IBeers>().fromFile('ipa')).to.eql([harbour, tailwind]);
  });

  it('matches a tag in any case', async () => {
    expect(await db.conn.as<IBeers>().shouted()).to.equal(3);
  });
});

describeOn(withRoutines, 'choosing a routine', (db) => {
  const quoted = db.pick({ postgres: '"My Proc"', mysql: '`My Proc`', mssql: '[My Proc]' });
  setUpBeers(db);
  db.setUp(
    routine('get_beer(id int)', 'SELECT * FROM beer b WHERE b.id = @id', 'SETOF beer'),
    routine(`${quoted}()`, 'SELECT 7', 'int'),
  );

  interface IBeers {
    getBeer(id: number): Promise<Beer>;
    getBeerAsync(id: number): Promise<Beer>;
    /** @sql GetBeer */
    renamed(id: number): Promise<Beer>;
    /**
     * @sql My Proc
     * @commandType procedure
     */
    unquoted(): Promise<number>;
    /**
     * @sql get_beer_or_not
     * @commandType text
     */
    asText(): Promise<void>;
    getBeers(id: number): Promise<Beer[]>;
  }

  it('calls the routine named as the method, less a trailing Async', async () => {
    expect(await db.conn.as<IBeers>().getBeer(2)).to.eql(midnight);
    expect(await db.conn.as<IBeers>().getBeerAsync(2)).to.eql(midnight);
  });

  it('takes a single name for a routine', async () => {
    expect(await db.conn.as<IBeers>().renamed(2)).to.eql(midnight);
    expect(await db.conn.query<Beer>(' GetBeer\n', { id: 2 })).to.eql([midnight]);
  });

  it('takes a quoted or dotted name for a routine', async () => {
    const schema = db.pick({ postgres: 'public', mysql: new URL(db.url).pathname.slice(1), mssql: 'dbo' });
    expect(await db.conn.scalar<number>(quoted)).to.equal(7);
    expect(await db.conn.scalar<number>(`${schema}.${quoted}`)).to.equal(7);
    expect(await db.conn.single<Beer>(`${schema}.getBeer`, 2)).to.eql(midnight);
  });

  it('lets commandType make a routine of several words', async () => {
    expect(await db.conn.as<IBeers>().unquoted()).to.equal(7);
    expect(await db.conn.scalar<number>('My Proc', undefined, { commandType: 'procedure' })).to.equal(7);
  });

  it('lets commandType send a single word as text', async () => {
    await rejection(db.conn.as<IBeers>().asText(), DatabaseError, 'get_beer_or_not');
    const call = db.conn.execute('get_beer_or_not', undefined, { commandType: 'text' });
    await rejection(call, DatabaseError, 'get_beer_or_not');
  });

  it('offers the closest names for a routine that is not found', async () => {
    await rejection(db.conn.as<IBeers>().getBeers(1), BindingError, 'IBeers.getBeers', 'get_beer');
  });

  it('finds a routine that is created after it was missed', async () => {
    await rejection(db.conn.scalar<number>('late_comer'), BindingError, 'late_comer');
    await (await db.connect()).script(db.pick(routine('late_comer()', 'SELECT 9', 'int')));
    expect(await db.conn.scalar<number>('late_comer')).to.equal(9);
  });
});

describeOn(dialects('postgres', 'mssql'), 'schemas', (db) => {
  db.setUp(
    'CREATE SCHEMA cellar',
    'CREATE SCHEMA pub',
    ...['cellar.', 'pub.', ''].map((schema) => routine(`${schema}place()`, `SELECT '${schema}here'`, 'text')),
  );

  /** @schema cellar */
  interface ICellar {
    place(): Promise<string>;
    /** @schema pub */
    placeAsync(): Promise<string>;
    /** @sql place */
    tagged(): Promise<string>;
    /** @sql pub.place */
    dotted(): Promise<string>;
  }
  interface IDeepCellar extends ICellar {
    /** @sql place */
    own(): Promise<string>;
  }

  it('prefixes routine names that have no schema', async () => {
    const cellar = db.conn.as<ICellar>();
    expect(await cellar.place()).to.equal('cellar.here');
    expect(await cellar.tagged()).to.equal('cellar.here');
    expect(await cellar.dotted()).to.equal('pub.here');
    expect(await db.conn.scalar<string>('place')).to.equal('here');
  });

  it("puts the method's schema before the type's", async () => {
    expect(await db.conn.as<ICellar>().placeAsync()).to.equal('pub.here');
  });

  it('inherits the schema of a base type', async () => {
    expect(await db.conn.as<IDeepCellar>().place()).to.equal('cellar.here');
    expect(await db.conn.as<IDeepCellar>().own()).to.equal('cellar.here');
  });
});

describeOn(dialects('mysql'), 'schemas', (db) => {
  /** @schema sys */
  interface ISys {
    extractSchemaFromFileName(path: string): Promise<string>;
  }

  it('reads a schema as another database', async () => {
    expect(await db.conn.as<ISys>().extractSchemaFromFileName('/data/cellar/beer.ibd')).to.equal('cellar');
  });
});

describeOn(dialects('sqlite'), 'a database with no routines', (db) => {
  it('tells a method without SQL to add some', async () => {
    const call = db.conn.as<{ getBeer(): Promise<Beer> }>().getBeer();
    await rejection(call, BindingError, 'getBeer', 'SQLite', '@sql');
  });
});
