import { expect } from 'chai';
import { BindingError, NoRowsError } from 'sqlface';
import { describeOnAll, rejection } from '../support/index.js';
import { type Beer, beers, harbour, midnight, setUpBeers, setUpBrews, tailwind } from './beers.js';

describeOnAll('direct calls', (db) => {
  setUpBeers(db);
  const brews = setUpBrews(db);
  const byId = 'SELECT * FROM beer WHERE id = @id';

  it('execute counts affected rows, over all statements', async () => {
    expect(await db.conn.execute('INSERT INTO brew (name) SELECT name FROM beer')).to.equal(3);
    const twice = 'DELETE FROM brew WHERE name = @name; DELETE FROM brew';
    expect(await db.conn.execute(twice, { name: 'Harbour' })).to.equal(3);
    expect(await db.conn.execute('SELECT * FROM beer')).to.equal(0);
  });

  it('scalar gives one value, and needs a row unless its type says otherwise', async () => {
    expect(await db.conn.scalar<number>(byId, { id: 2 })).to.equal(2);
    expect(await db.conn.scalar<number | null>(byId, { id: 9 })).to.equal(null);
    await rejection(db.conn.scalar<number>(byId, { id: 9 }), NoRowsError);
  });

  it('single gives the first row or null', async () => {
    expect(await db.conn.single<Beer>('SELECT * FROM beer ORDER BY id')).to.eql(harbour);
    expect(await db.conn.single<Beer>(byId, { id: 9 })).to.equal(null);
  });

  it('query gives typed rows, or every column where it has no type', async () => {
    expect(await db.conn.query<{ id: string }>(byId, { id: 2 })).to.eql([{ id: '2' }]);
    expect(await db.conn.query('SELECT * FROM beer ORDER BY id')).to.eql(beers);
  });

  it('queryResults gives a list for each recordset', async () => {
    const results = await db.conn.queryResults<Beer, number>(`${byId}; SELECT count(*) FROM beer`, { id: 3 });
    expect([results.set1, results.set2]).to.eql([[tailwind], [3]]);
  });

  it('script runs many statements, and binds nothing', async () => {
    await db.conn.script(`
      INSERT INTO brew (name) VALUES ('one; @two');
      -- a comment; with @words
      INSERT INTO brew (name) VALUES ('three');
    `);
    expect(await brews.names()).to.eql(['one; @two', 'three']);
  });

  it('takes a lone value for one parameter, however often the text uses it', async () => {
    expect(await db.conn.single<Beer>(`${byId} AND @id > 0`, 2)).to.eql(midnight);
    for (const value of [0, '', false, null]) {
      const sent = await db.conn.scalar<string | number | boolean | null>('SELECT @value', value);
      expect(sent).to.be.oneOf(value === false ? [false, 0] : [value]);
    }
  });

  it('takes a Date, bytes or a list as a lone value', async () => {
    const [date, bytes] = [new Date('2024-03-10T02:30:00Z'), Buffer.from([1, 2])];
    expect(await db.conn.scalar<Date>('SELECT @value', date)).to.eql(date);
    expect(await db.conn.scalar<Buffer>('SELECT @value', bytes)).to.eql(bytes);
    expect(await db.conn.query<Beer>('SELECT * FROM beer WHERE id IN (@ids)', [2])).to.eql([midnight]);
  });

  it('refuses a lone value for two parameters, or for none', async () => {
    await rejection(db.conn.scalar<number>('SELECT @low + @high', 1), BindingError, 'low', 'high');
    await rejection(db.conn.query<Beer>('SELECT * FROM beer', 1), BindingError);
  });

  it('takes null for no parameters, keys that have their @, and text with a byte order mark', async () => {
    expect(await db.conn.scalar<number>('SELECT count(*) FROM beer', null)).to.equal(3);
    expect(await db.conn.single<Beer>(byId, { '@id': 2 })).to.eql(midnight);
    expect(await db.conn.single<Beer>(`\uFEFF${byId}`, 2)).to.eql(midnight);
  });

  it('refuses a parameter that it was not given', async () => {
    await rejection(db.conn.query<Beer>(byId), BindingError, '@id');
    await rejection(db.conn.query<Beer>(byId, { di: 1 }), BindingError, '@id');
  });

  it('binds one text afresh for objects of another shape', async () => {
    for (const parameters of [
      { id: 2 },
      { ID: 2, other: 1 },
      midnight,
      { other: 1, i_d: 2 },
      2,
    ] as unknown[]) {
      expect(await db.conn.single<Beer>(byId, parameters)).to.eql(midnight);
    }
  });

  it("never takes a parameter from Object's own members", async () => {
    await rejection(db.conn.scalar<string>('SELECT @constructor', {}), BindingError, 'constructor');
    await rejection(db.conn.scalar<string>('SELECT @toString', {}), BindingError, 'toString');
  });

  it('takes an object with no prototype, and a row that it read', async () => {
    expect(await db.conn.single<Beer>(byId, Object.assign(Object.create(null), { id: 2 }))).to.eql(midnight);
    expect(await db.conn.single<Beer>(byId, await db.conn.single(byId, 2))).to.eql(midnight);
  });
});
