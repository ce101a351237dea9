import { expect } from 'chai';
import { BindingError } from 'sqlface';
import { describeOnAll, rejection } from '../support/index.js';
import { setUpBeers } from './beers.js';

describeOnAll('IN lists', (db) => {
  setUpBeers(db);

  interface IBeers {
    /** @sql SELECT id FROM beer WHERE id IN (@ids) ORDER BY id */
    among(ids: readonly number[]): Promise<number[]>;
    /** @sql SELECT id FROM beer WHERE id not in( @ids ) ORDER BY id */
    except(...ids: number[]): Promise<number[]>;
    /** @sql SELECT id FROM beer WHERE name IN (@names) AND id IN (@filter.ids) AND id > @after ORDER BY id */
    filtered(filter: { names: string[]; ids: bigint[] }, after: number): Promise<number[]>;
  }
  const repo = () => db.conn.as<IBeers>();
  const where = (test: string, parameters: unknown) =>
    db.conn.query<number>(`SELECT id FROM beer WHERE ${test} ORDER BY id`, parameters);

  it('takes lists of changing length', async () => {
    for (const ids of [[1], [1, 3], [1, 2, 3], [2]]) expect(await repo().among(ids)).to.eql(ids);
    expect(await repo().except(1, 3, 3, 9)).to.eql([2]);
  });

  it('makes IN false and NOT IN true for an empty list', async () => {
    expect(await repo().among([])).to.eql([]);
    expect(await repo().except()).to.eql([1, 2, 3]);
    expect(await where('NOT (name IN (@names))', { names: [] })).to.eql([1, 2, 3]);
    expect(await where("NULLIF(style, 'ipa') NOT IN (@styles)", { styles: [] })).to.eql([1, 2, 3]);
  });

  it('takes 70,000 numbers or strings', async () => {
    const ids = Array.from({ length: 70_000 }, (_, index) => index + 2);
    expect(await repo().among(ids)).to.eql([2, 3]);
    expect(await where('id NOT IN (@ids)', { ids })).to.eql([1]);
    expect(await where('name IN (@names)', { names: [...ids.map(String), 'Midnight'] })).to.eql([2]);
  });

  it('mixes lists, members, paths and plain parameters', async () => {
    const filter = { names: ['Harbour', 'Tailwind', `"a", {b} \\ 'c'`, 'NULL'], ids: [1n, 2n, 3n] };
    expect(await repo().filtered(filter, 1)).to.eql([3]);
  });

  it('uses one list twice', async () => {
    expect(await where('id IN (@ids) OR id + 1 IN (@ids)', { ids: [3] })).to.eql([2, 3]);
  });

  it('treats a null in the list as SQL does', async () => {
    expect(await where('id IN (@ids)', { ids: [1, null] })).to.eql([1]);
    expect(await where('id NOT IN (@ids)', { ids: [1, null] })).to.eql([]);
  });

  it('takes a single value as a list of one, and a Set as a list', async () => {
    expect(await where('id IN (@id)', { id: 2 })).to.eql([2]);
    expect(await where('id IN (@a, @b)', { a: 1, b: 3 })).to.eql([1, 3]);
    expect(await where('id IN (@ids)', { ids: new Set([1, 3]) })).to.eql([1, 3]);
  });

  it('refuses a list of objects', async () => {
    await rejection(where('id IN (@ids)', { ids: [{ id: 1 }] }), BindingError, 'ids');
  });

  it('refuses a list beside other items, and an iterator', async () => {
    await rejection(where('id NOT IN (3, @ids)', { ids: [1, 2] }), BindingError, '@ids');
    await rejection(where('id IN (@ids)', { ids: [1, 2].values() }), BindingError, '@ids', 'iterator');
  });

  it('serves an optional filter, and an argument that is one value or many', async () => {
    interface IOptional {
      /** @sql SELECT id FROM beer WHERE @ids IS NULL OR id IN (@ids) ORDER BY id */
      among(ids?: number[]): Promise<number[]>;
      /** @sql SELECT id FROM beer WHERE id IN (@ids) */
      either(ids: number | number[]): Promise<number[]>;
      /** @sql SELECT id FROM beer */
      lost(ids: number | number[]): Promise<number[]>;
    }
    const { among, either, lost } = db.conn.as<IOptional>();
    expect([await among(), await among([2]), await among([])]).to.eql([[1, 2, 3], [2], []]);
    expect([await either(1), await either([2])]).to.eql([[1], [2]]);
    await rejection(lost(1), BindingError, 'ids');
  });

  describe('of other types', () => {
    const { timestamp, bytes, uuid, double } = db.types;
    db.setUp(
      `CREATE TABLE kinds (made ${timestamp}, mark ${bytes}, code ${uuid}, abv ${double}, big bigint)`,
    );
    const row = {
      made: new Date('2024-03-10T02:30:00.125Z'),
      mark: Buffer.from([0, 255, 39]),
      code: '0b7e2a52-6f1d-4c7a-9d57-3f2b1c8e4a60',
      abv: 5.25,
      big: 9007199254740993n,
    };
    const others = {
      made: new Date(0),
      mark: Buffer.from([1]),
      code: '00000000-0000-0000-0000-000000000000',
      abv: 5,
      big: 9007199254740992n,
    };
    before(() => db.conn.execute('INSERT INTO kinds VALUES (@made, @mark, @code, @abv, @big)', row));

    for (const column of Object.keys(row)) {
      it(`compares ${column} by value`, async () => {
        const count = (list: unknown[]) =>
          db.conn.scalar<number>(`SELECT count(*) FROM kinds WHERE ${column} IN (@list)`, { list });
        expect(await count([others[column], row[column]])).to.equal(1);
        expect(await count([others[column]])).to.equal(0);
        expect(await count([...Array(3000).fill(others[column]), row[column]])).to.equal(1);
      });
    }
  });
});
