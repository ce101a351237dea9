import { expect } from 'chai';
import {
  ColumnMapping,
  ContractError,
  MappingError,
  NoRowsError,
  oneToOne,
  Results,
  returns,
  returnsSingle,
  some,
  type Structure,
  together,
} from 'sqlface';
import { describeOnAll, rejection } from '../../support/index.js';
import { BEERS, beersWithGlasses, GLASSES, harbour, idsIn, type Named, setUpPub } from './pub.js';

type Beer = Named & { glasses: Named[] };

const madeBeforeItsClass = returnsSingle(some<Late>());
export class Late {
  name = '';
}

export class Page extends Results<Beer, number> {
  get total() {
    return this.set2[0];
  }
}

describeOnAll('structures as values', (db) => {
  setUpPub(db);
  const list = returns(some<Beer>()).thenChildren(some<Named>());
  const single = returnsSingle(some<Beer>()).thenChildren(some<Named>(), { id: (beer) => beer.id });

  describe('the returns argument', () => {
    interface IRepo {
      /** @sql SELECT id, name FROM beer ORDER BY id; SELECT beer_id, id, name FROM glass ORDER BY id */
      list(returns?: Structure<unknown>): Promise<Beer[]>;
      /** @sql SELECT id, name FROM beer ORDER BY id; SELECT beer_id, id, name FROM glass ORDER BY id */
      generic<R>(returns: Structure<R>): Promise<R>;
      /** @sql SELECT id, name FROM beer ORDER BY id; SELECT beer_id, id, name FROM glass ORDER BY id */
      genericList<T>(returns: Structure<T[]>): Promise<T[]>;
      /** @sql SELECT id, name FROM beer WHERE id = @id; SELECT beer_id, id, name FROM glass ORDER BY id */
      one(id: number, returns: Structure<unknown>): Promise<Beer>;
      /** @sql SELECT id, name FROM beer WHERE id = @id; SELECT beer_id, id, name FROM glass ORDER BY id */
      maybe(id: number, returns: Structure<unknown>): Promise<Beer | undefined>;
      /** @sql SELECT id, name FROM beer ORDER BY id; SELECT beer_id, id, name FROM glass ORDER BY id; SELECT 7 */
      page(returns: Structure<unknown>): Promise<Page>;
      /** @sql SELECT id, name FROM beer ORDER BY id; SELECT beer_id, id, name FROM glass ORDER BY id; SELECT 7 */
      tuple(returns: Structure<unknown>): Promise<[Beer[], number[]]>;
      /** @sql SELECT id FROM beer */
      nothing(returns: Structure<unknown>): Promise<void>;
    }
    const repo = () => db.conn.as<IRepo>();

    it('says how the recordsets are read, for that call alone', async () => {
      expect(await repo().list(list)).to.eql(beersWithGlasses);
      expect(idsIn(await repo().list(), (beer) => beer.glasses)).to.eql([[], [], []]);
    });

    it('gives a generic method its result', async () => {
      expect(await repo().generic(list)).to.eql(beersWithGlasses);
      expect(await repo().generic(single)).to.eql(beersWithGlasses[0]);
      expect(await repo().generic(returns(some<number>()))).to.eql([1, 2, 3]);
      expect(await repo().genericList(list)).to.eql(beersWithGlasses);
    });

    it('leaves it to the return type what no row means', async () => {
      expect(await repo().one(1, single)).to.eql(beersWithGlasses[0]);
      await rejection(repo().one(9, single), NoRowsError, 'IRepo.one');
      expect(await repo().maybe(9, single)).to.equal(undefined);
    });

    it('fills a subclass of Results, or a tuple, and reads the lists that it leaves out', async () => {
      for (const structure of [list, list.thenSet(some<number>())]) {
        const page = await repo().page(structure);
        expect([page.set1, page.total]).to.eql([beersWithGlasses, 7]);
        expect(await repo().tuple(structure)).to.eql([beersWithGlasses, [7]]);
      }
      expect(await repo().nothing(list)).to.equal(undefined);
    });

    it('is refused where it does not fit the return type, or is no structure', async () => {
      await rejection(
        repo().list(list.thenSet(some<number>())),
        ContractError,
        'IRepo.list',
        'reads 2 lists',
      );
      await rejection(repo().list(some<Beer>() as never), ContractError, 'IRepo.list', 'returns()');
    });
  });

  it('is immutable, and can be returned from an async function', async () => {
    const columns = { name: 'title' };
    const base = returns(some<{ id: number; title: string; glasses: Named[] }>({ columns }));
    columns.name = 'changed';
    base.thenChildren(some<Named>());
    const [beer] = await db.conn.query(`${BEERS}; ${GLASSES}`, {}, await (async () => base)());
    expect(beer).to.eql({ id: 1, title: 'Harbour', glasses: [] });
  });

  it('can be made before its class is', async () => {
    expect(await db.conn.query(BEERS, {}, madeBeforeItsClass))
      .to.be.instanceOf(Late)
      .and.include({ name: harbour.name });
  });

  it('is planned once when built inside each call, and still uses the functions of that call', async () => {
    let asked = 0;
    const mapping = new ColumnMapping();
    mapping.tables.addMapper(() => (asked++, null));
    const conn = await db.connect({ mapping });
    const read = (keep: number, shift: number) =>
      conn.query(
        `${BEERS}; ${GLASSES}`,
        {},
        returns(some<Beer>()).thenChildren(some<Named>(), {
          id: (beer) => beer.id + shift,
          into: (beer, glasses) => (beer.glasses = glasses.slice(0, keep)),
        }),
      );
    expect(idsIn(await read(1, 0), (beer) => beer.glasses)).to.eql([[11], [21], []]);
    const askedAtFirst = asked;
    const [shifted, all] = await Promise.all([read(2, -1), read(2, 0)]);
    expect(idsIn(shifted, (beer) => beer.glasses)).to.eql([[], [11, 12], [21]]);
    expect(all).to.eql(beersWithGlasses);
    expect(asked).to.equal(askedAtFirst);
  });

  it('keeps apart structures of one call site that differ in their options', async () => {
    const read = (member: string) =>
      db.conn.query(
        "SELECT 'x' AS raw",
        {},
        returnsSingle(some<{ a?: string; b?: string }>({ columns: { raw: member } })),
      );
    expect([await read('a'), await read('b')]).to.eql([{ a: 'x' }, { b: 'x' }]);
  });

  it('keeps apart oneToOne and together of the same types', async () => {
    type Served = { id: number; glass?: Named; glasses?: Named[] };
    const sql = "SELECT 1 AS id, 2 AS id, 'Pint' AS name";
    const glass = { id: 2, name: 'Pint' };
    expect(await db.conn.query(sql, {}, returns(oneToOne<Served, Named>()))).to.eql([{ id: 1, glass }]);
    expect(await db.conn.query(sql, {}, returns(together<Served, Named>()))).to.eql([
      { id: 1, glasses: [glass] },
    ]);
  });

  it('reports a function that throws, and leaves the connection usable', async () => {
    const cause = new Error('no room');
    const into = () => {
      throw cause;
    };
    const call = db.conn.query(
      `${BEERS}; ${GLASSES}`,
      {},
      returns(some<Beer>()).thenChildren(some<Named>(), { into }),
    );
    expect((await rejection(call, MappingError, 'no room')).cause).to.equal(cause);
    expect(await db.conn.scalar<number>('SELECT 1')).to.equal(1);
  });
});

describe('the builders', () => {
  it('explain what they take', () => {
    const beers = returns(some<Beer>());
    expect(() => returns([] as never)).to.throw(ContractError, 'some()');
    expect(() => beers.thenChildren(beers as never)).to.throw(ContractError, 'some()');
    expect(() => beers.thenChildren(some<Named>(), { id: 'id' as never })).to.throw(
      ContractError,
      'takes a function',
    );
    expect(() => some<Named>().groupBy('beerId' as never)).to.throw(ContractError, 'takes a function');
    expect(() => some<Named>({ splitOn: 'id' as never })).to.throw(ContractError, 'list of column names');
  });
});
