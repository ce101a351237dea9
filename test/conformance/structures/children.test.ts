import { expect } from 'chai';
import { MappingError, oneToOne, type Results, returns, returnsSingle, some } from 'sqlface';
import { describeOnAll, rejection } from '../../support/index.js';
import {
  BEERS,
  beersWithGlasses,
  GLASSES,
  harbour,
  idsIn,
  midnight,
  type Named,
  north,
  ordersWithBeers,
  pint,
  setUpPub,
  snifter,
  south,
  tailwind,
  tulip,
} from './pub.js';

interface Glass extends Named {
  note?: string;
}
interface Beer extends Named {
  glasses: Glass[];
}

describeOnAll('children', (db) => {
  setUpPub(db);
  const beers = returns(some<Beer>()).thenChildren(some<Glass>());

  it('gives [] to a parent with none, and drops a child with no parent', async () => {
    interface IRepo {
      /**
       * @sql SELECT id, name FROM beer ORDER BY id; SELECT beer_id, id, name FROM glass ORDER BY id
       * @recordset 1 Glass child
       */
      all(): Promise<Beer[]>;
    }
    expect(await db.conn.as<IRepo>().all()).to.eql(beersWithGlasses);
    expect(await db.conn.query(`${BEERS}; ${GLASSES}`, {}, beers)).to.eql(beersWithGlasses);
  });

  it('gives [] where the recordset is empty or missing', async () => {
    type Ale = Named & { glasses?: Glass[] };
    const ales = returns(some<Ale>()).thenChildren(some<Glass>());
    const bare = beersWithGlasses.map((beer) => ({ ...beer, glasses: [] }));
    expect(await db.conn.query(BEERS, {}, ales)).to.eql(bare);
    expect(
      await db.conn.query(`${BEERS}; SELECT beer_id, id, name FROM glass WHERE id = 0`, {}, ales),
    ).to.eql(bare);
  });

  it('gives parents that share a key lists of their own', async () => {
    const sql = `SELECT 1 AS id, 'a' AS name UNION ALL SELECT 1, 'b'; ${GLASSES}`;
    const [first, second] = await db.conn.query(sql, {}, beers);
    expect([first.glasses, second.glasses]).to.eql([
      [pint, tulip],
      [pint, tulip],
    ]);
    expect(first.glasses).to.not.equal(second.glasses);
  });

  it('reads primitives as the member declares them', async () => {
    type Kind = 'Pint' | 'Tulip';
    interface IRepo {
      /**
       * @sql SELECT id FROM beer ORDER BY id; SELECT beer_id, name FROM glass ORDER BY id;
       *   SELECT brewery_id, id AS owner FROM beer
       * @recordset 1 string child
       * @recordset 2 number groupBy=owner
       */
      all(): Promise<{ id: number; names: string[]; breweries: (number | null)[] }[]>;
      /**
       * @sql SELECT id FROM beer; SELECT beer_id, name FROM glass
       * @recordset 1 Kind child
       */
      outside(): Promise<{ id: number; names: Kind[] }[]>;
    }
    expect(await db.conn.as<IRepo>().all()).to.eql([
      { id: 1, names: ['Pint', 'Tulip'], breweries: [100] },
      { id: 2, names: ['Snifter'], breweries: [200] },
      { id: 3, names: [], breweries: [null] },
    ]);
    await rejection(db.conn.as<IRepo>().outside(), MappingError, 'none of "Pint" | "Tulip"');
  });

  it('reads one-to-one records as children, many to many', async () => {
    type Brewery = Named & { town?: string };
    type Poured = Named & { brewery: Brewery | null };
    type Sampler = Named & { beers: Poured[] };
    const sql = `SELECT id, name FROM sampler ORDER BY id;
      SELECT x.sampler_id, b.id, b.name, w.* FROM sampler_beer x JOIN beer b ON b.id = x.beer_id
      LEFT JOIN brewery w ON w.id = b.brewery_id ORDER BY b.id`;
    const samplers = await db.conn.query(
      sql,
      {},
      returns(some<Sampler>()).thenChildren(oneToOne<Poured, Brewery>()),
    );
    expect(samplers.map((sampler) => sampler.beers)).to.eql([
      [
        { ...harbour, brewery: north },
        { ...tailwind, brewery: null },
      ],
      [
        { ...harbour, brewery: north },
        { ...midnight, brewery: south },
      ],
      [],
    ]);
  });

  it("reads the parent's own type, to any depth", async () => {
    interface Style {
      styleId: number;
      kinds: Style[];
    }
    interface IRepo {
      /**
       * @sql SELECT 1 AS style_id; SELECT 1 AS up, 2 AS style_id; SELECT 2 AS up, 3 AS style_id; SELECT 3 AS up, 4 AS style_id
       * @recordset 1 Style child
       * @recordset 2 Style parents=kinds
       * @recordset 3 Style parents=kinds.kinds
       */
      tree(): Promise<Style[]>;
    }
    const chain = (styleId: number): Style[] => (styleId > 4 ? [] : [{ styleId, kinds: chain(styleId + 1) }]);
    expect(await db.conn.as<IRepo>().tree()).to.eql(chain(1));
  });

  describe('of children', () => {
    type Sampler = Named & { beers: Named[] };
    type Order = Named & { samplers: Sampler[] };

    it('attaches to the objects at a path, by tags and by functions', async () => {
      interface IRepo {
        /**
         * @sql SELECT * FROM orders ORDER BY id; SELECT * FROM sampler ORDER BY id;
         *   SELECT x.sampler_id, b.* FROM sampler_beer x JOIN beer b ON b.id = x.beer_id ORDER BY b.id
         * @recordset 1 Sampler child
         * @recordset 2 Named parents=samplers
         */
        all(): Promise<Order[]>;
      }
      expect(await db.conn.as<IRepo>().all()).to.eql(ordersWithBeers);
      const sql = `SELECT * FROM orders ORDER BY id; SELECT * FROM sampler ORDER BY id;
        SELECT x.sampler_id, b.* FROM sampler_beer x JOIN beer b ON b.id = x.beer_id ORDER BY b.id`;
      const structure = returns(some<Order>())
        .thenChildren(some<Sampler>())
        .thenChildren(some<Named>(), { parents: (order) => order.samplers });
      expect(await db.conn.query(sql, {}, structure)).to.eql(ordersWithBeers);
    });

    it('attaches to a sub-object, and passes over one that is null', async () => {
      type Brewery = Named & { beerIds: number[] };
      type Ale = Named & { brewery: Brewery | null };
      const sql =
        'SELECT b.id, b.name, w.* FROM beer b LEFT JOIN brewery w ON w.id = b.brewery_id ORDER BY b.id; SELECT brewery_id, id FROM beer';
      const structure = returns(oneToOne<Ale, Brewery>()).thenChildren(some<number>(), {
        parents: (ale) => ale.brewery,
      });
      expect((await db.conn.query(sql, {}, structure)).map((ale) => ale.brewery?.beerIds)).to.eql([
        [1],
        [2],
        undefined,
      ]);
    });
  });

  it('attaches to the latest list, among other sets', async () => {
    type Brewery = Named & { beerIds: number[] };
    interface IRepo {
      /**
       * @sql SELECT count(*) FROM beer; SELECT id, name FROM beer ORDER BY id; SELECT beer_id, id, name FROM glass ORDER BY id;
       *   SELECT * FROM brewery ORDER BY id; SELECT brewery_id, id FROM beer; SELECT 'end' AS mark
       * @recordset 2 Glass child
       * @recordset 4 number child
       */
      mixed(): Promise<Results<number, Beer, Brewery, string>>;
    }
    const sql = `SELECT count(*) FROM beer; ${BEERS}; ${GLASSES}; SELECT * FROM brewery ORDER BY id; SELECT brewery_id, id FROM beer; SELECT 'end' AS mark`;
    const structure = returns(some<number>())
      .thenSet(some<Beer>())
      .thenChildren(some<Glass>())
      .thenSet(some<Brewery>())
      .thenChildren(some<number>())
      .thenSet(some<string>());
    for (const results of [await db.conn.as<IRepo>().mixed(), await db.conn.query(sql, {}, structure)]) {
      expect({ ...results }).to.eql({
        set1: [3],
        set2: beersWithGlasses,
        set3: [
          { ...north, beerIds: [1] },
          { ...south, beerIds: [2] },
        ],
        set4: ['end'],
      });
    }
  });

  it('reads generic types, in a generic repository', async () => {
    interface Holder<T> extends Named {
      items: T[];
    }
    interface IHolders<T> {
      /**
       * @sql SELECT id, name FROM beer ORDER BY id; SELECT beer_id, id, name FROM glass ORDER BY id
       * @recordset 1 T child
       */
      all(): Promise<Holder<T>[]>;
    }
    const holders = await db.conn.as<IHolders<Glass>>().all();
    expect(idsIn(holders, (holder) => holder.items)).to.eql([[11, 12], [21], []]);
  });

  describe('of a single parent', () => {
    type Owned = Named & { beerId: number | null };
    interface IRepo {
      /**
       * @sql SELECT id, name FROM beer WHERE id = @id; SELECT id, name FROM glass WHERE beer_id = @of ORDER BY id
       * @recordset 1 Glass child
       */
      keyless(id: number, of: number): Promise<Beer | null>;
      /**
       * @sql SELECT id, name FROM beer WHERE id >= 2 ORDER BY id; SELECT * FROM glass
       * @recordset 1 Owned child
       */
      byMember(): Promise<Omit<Beer, 'glasses'> & { glasses: Owned[] }>;
      /**
       * @sql SELECT id, name FROM beer WHERE id = 2; SELECT beer_id, id, name FROM glass
       * @recordset 1 Glass id=id
       */
      byHint(): Promise<Beer>;
    }
    const one = returnsSingle(some<Beer>()).thenChildren(some<Glass>());
    const HARBOUR = 'SELECT id, name FROM beer WHERE id = 1';

    it('takes all rows, with no key column', async () => {
      expect(await db.conn.as<IRepo>().keyless(2, 1)).to.eql({ ...midnight, glasses: [pint, tulip] });
      for (const columns of ['id, name', 'beer_id, id, name', 'id, name, beer_id AS id']) {
        const sql = `${HARBOUR}; SELECT ${columns} FROM glass WHERE id = 21`;
        expect(await db.conn.query(sql, {}, one), columns).to.eql({ ...harbour, glasses: [snifter] });
      }
    });

    it('gives null where the parent is not found, with or without children', async () => {
      expect(await db.conn.as<IRepo>().keyless(7, 7)).to.equal(null);
      expect(await db.conn.as<IRepo>().keyless(7, 1)).to.equal(null);
    });

    it('needs no key on the parent either', async () => {
      type Menu = { title: string; beers: Beer[] };
      const structure = returnsSingle(some<Menu>())
        .thenChildren(some<Beer>())
        .thenChildren(some<Glass>(), { parents: (menu) => menu.beers });
      const menu = await db.conn.query(`SELECT 'May' AS title; ${BEERS}; ${GLASSES}`, {}, structure);
      expect(menu).to.eql({ title: 'May', beers: beersWithGlasses });
    });

    it('filters by a reference member, or by id=', async () => {
      expect(await db.conn.as<IRepo>().byMember()).to.eql({
        ...midnight,
        glasses: [{ ...snifter, beerId: 2 }],
      });
      expect(await db.conn.as<IRepo>().byHint()).to.eql({ ...midnight, glasses: [snifter] });
    });

    it("does not give the children their parent's id", async () => {
      const sql = `${HARBOUR}; SELECT b.id, g.* FROM beer b JOIN glass g ON g.beer_id = b.id ORDER BY g.id`;
      expect(await db.conn.query(sql, {}, one)).to.eql(beersWithGlasses[0]);
    });

    it('reads primitives with or without a key before them', async () => {
      const structure = returnsSingle(some<Named & { tags: string[] }>()).thenChildren(some<string>());
      for (const columns of ['name', 'beer_id, name', 'name, id']) {
        const sql = `${HARBOUR}; SELECT ${columns} FROM glass WHERE beer_id = 1 ORDER BY id`;
        expect((await db.conn.query(sql, {}, structure))?.tags, columns).to.eql(['Pint', 'Tulip']);
      }
    });

    it('stays single under its sub-object, and before another set', async () => {
      type Pour = { ml: number; beer: Beer };
      const rows = 'SELECT id, name FROM glass WHERE id = 21';
      const under = returnsSingle(oneToOne<Pour, Beer>()).thenChildren(some<Glass>(), {
        parents: (pour) => pour.beer,
      });
      const pour = await db.conn.query(
        `SELECT 330 AS ml, id, name FROM beer WHERE id = 1; ${rows}`,
        {},
        under,
      );
      expect(pour?.beer.glasses).to.eql([snifter]);
      const results = await db.conn.query(
        `${BEERS}; ${rows}; SELECT 5 AS n`,
        {},
        one.thenSet(some<number>()),
      );
      expect({ ...results }).to.eql({ set1: [{ ...harbour, glasses: [snifter] }], set2: [5] });
    });
  });
});
