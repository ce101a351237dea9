import { expect } from 'chai';
import { ContractError, MappingError, returns, returnsSingle, some, together } from 'sqlface';
import { describeOnAll, rejection } from '../../support/index.js';
import {
  beersWithGlasses,
  harbour,
  idsIn,
  midnight,
  type Named,
  north,
  ordersWithBeers,
  pint,
  setUpPub,
  snifter,
  tulip,
} from './pub.js';

interface Glass extends Named {
  note?: string;
}
interface Brewery extends Named {
  town?: string;
}
interface Beer extends Named {
  glasses: Glass[];
}
type Sampler = Named & { beers: Named[] };
type Order = Named & { samplers: Sampler[] };

export class Tap {
  readonly label: string;
  constructor(
    readonly id: number,
    readonly brewery: Brewery,
    readonly glasses: Glass[],
  ) {
    this.label = `from ${brewery.name}`;
  }
}

const GLASSES = 'FROM beer b LEFT JOIN glass g ON g.beer_id = b.id';
const BEERS = 'LEFT JOIN sampler_beer x ON x.sampler_id = s.id LEFT JOIN beer b ON b.id = x.beer_id';

describeOnAll('together', (db) => {
  setUpPub(db);
  const beers = returns(together<Beer, Glass>());

  interface IRepo {
    /**
     * @sql SELECT o.*, s.*, b.* FROM orders o LEFT JOIN sampler s ON s.order_id = o.id
     *   LEFT JOIN sampler_beer x ON x.sampler_id = s.id LEFT JOIN beer b ON b.id = x.beer_id
     *   WHERE o.id >= @least ORDER BY o.id, s.id, b.id
     * @recordset 0 Order, Sampler, Named together
     */
    all(least: number): Promise<Order[]>;
    /**
     * @sql SELECT b.*, g.* FROM beer b LEFT JOIN glass g ON g.beer_id = b.id WHERE b.id >= @least ORDER BY b.id, g.id
     * @recordset 0 Beer, Glass together
     */
    first(least: number): Promise<Beer | null>;
    /**
     * @sql SELECT b.*, g.* FROM beer b JOIN glass g ON g.beer_id = b.id WHERE b.id = 2
     * @recordset 0 Washed, Glass together into=dirty
     */
    chosen(): Promise<Washed>;
  }
  type Washed = Named & { clean: Glass[]; dirty: Glass[] };

  it('folds to any depth, and gives [] for an outer join with no child', async () => {
    expect(await db.conn.as<IRepo>().all(1)).to.eql(ordersWithBeers);
    expect(await db.conn.as<IRepo>().all(9)).to.eql([]);
    expect(await db.conn.query(`SELECT b.*, g.* ${GLASSES} ORDER BY b.id, g.id`, {}, beers)).to.eql(
      beersWithGlasses,
    );
  });

  it('keeps first-seen order where rows are not adjacent', async () => {
    const sql = 'SELECT b.*, g.* FROM beer b JOIN glass g ON g.beer_id = b.id ORDER BY g.name DESC';
    expect(await db.conn.query(sql, {}, beers)).to.eql([
      { ...harbour, glasses: [tulip, pint] },
      { ...midnight, glasses: [snifter] },
    ]);
  });

  it('folds long lists as it does short ones', async () => {
    const sql = `SELECT a.id * 1000 + b.id AS id, c.id * 1000 + d.id AS id, c.name
      FROM glass a, glass b, glass c, glass d, brewery twice ORDER BY twice.id, c.id, d.id`;
    const ales = await db.conn.query(sql, {}, returns(together<Omit<Beer, 'name'>, Glass>()));
    expect(ales.map((ale) => ale.glasses.length)).to.eql(Array(25).fill(25));
  });

  it('gives a single parent all of its rows', async () => {
    expect(await db.conn.as<IRepo>().first(1)).to.eql(beersWithGlasses[0]);
    expect(await db.conn.as<IRepo>().first(9)).to.equal(null);
  });

  it('fills the list that into= names', async () => {
    expect(await db.conn.as<IRepo>().chosen()).to.eql({ ...midnight, clean: [], dirty: [snifter] });
  });

  it('gives a grandchild to its parent, though the root could hold one too', async () => {
    type Tab = Order & { featured?: Named; extras?: Named[] };
    const sql = `SELECT o.*, s.*, b.* FROM orders o LEFT JOIN sampler s ON s.order_id = o.id ${BEERS} ORDER BY o.id, s.id, b.id`;
    expect(await db.conn.query(sql, {}, returns(together<Tab, Sampler, Named>()))).to.eql(ordersWithBeers);
  });

  it('does not repeat the records of two lists side by side', async () => {
    type Served = { samplerId: number };
    type Ale = Beer & { served: Served[] };
    const sql = `SELECT b.*, g.*, x.sampler_id ${GLASSES} JOIN sampler_beer x ON x.beer_id = b.id ORDER BY b.id, g.id, x.sampler_id`;
    const [ale] = await db.conn.query(sql, {}, returns(together<Ale, Glass, Served>()));
    expect(ale).to.eql({ ...beersWithGlasses[0], served: [{ samplerId: 10 }, { samplerId: 20 }] });
  });

  it('keeps every row of a child with no key of its own, equal ones too', async () => {
    type Line = { beerId: number };
    const sql = 'SELECT b.id, g.beer_id FROM beer b JOIN glass g ON g.beer_id = b.id WHERE b.id = 1';
    const ale = await db.conn.query(sql, {}, returnsSingle(together<{ id: number; lines: Line[] }, Line>()));
    expect(ale?.lines).to.eql([{ beerId: 1 }, { beerId: 1 }]);
  });

  it('folds primitives', async () => {
    const sql = `SELECT b.id, g.name ${GLASSES} ORDER BY b.id, g.id`;
    const ales = await db.conn.query(sql, {}, returns(together<{ id: number; tags: string[] }, string>()));
    expect(ales.map((ale) => ale.tags)).to.eql([['Pint', 'Tulip'], ['Snifter'], []]);
  });

  it('hands a one-to-one sub-object to the constructor', async () => {
    const sql = `SELECT b.id, w.*, g.* ${GLASSES} JOIN brewery w ON w.id = b.brewery_id ORDER BY b.id, g.id`;
    const [tap] = await db.conn.query(sql, {}, returns(together<Tap, Brewery, Glass>()));
    expect({ ...tap }).to.eql({ id: 1, label: 'from North', brewery: north, glasses: [pint, tulip] });
  });

  it('folds a list inside a sub-object', async () => {
    type Pour = { id: number; beer: Beer | null };
    const sql =
      'SELECT p.id, b.*, g.* FROM glass p LEFT JOIN beer b ON b.id = p.beer_id LEFT JOIN glass g ON g.beer_id = b.id WHERE p.id IN (11, 92) ORDER BY p.id, g.id';
    expect(await db.conn.query(sql, {}, returns(together<Pour, Beer, Glass>()))).to.eql([
      { id: 11, beer: beersWithGlasses[0] },
      { id: 92, beer: null },
    ]);
  });

  it('folds by the key that a function gives, and asks for one where there is none', async () => {
    type Ale = { title: string; glasses: Glass[] };
    const sql = `SELECT b.name AS title, g.* ${GLASSES} ORDER BY b.id, g.id`;
    const ales = await db.conn.query(sql, {}, returns(together<Ale, Glass>({ id: (ale) => ale.title })));
    expect(idsIn(ales, (ale) => ale.glasses)).to.eql([[11, 12], [21], []]);
    await rejection(
      db.conn.query(sql, {}, returns(together<Ale, Glass>())),
      MappingError,
      'Ale has no member',
      'id=',
    );
    const unselected = db.conn.query(
      sql,
      {},
      returns(together<Ale & { id?: number }, Glass>({ splitOn: ['id'] })),
    );
    await rejection(unselected, MappingError, 'No column fills "id"');
  });

  it('reads children together', async () => {
    const structure = returns(some<Order>()).thenChildren(together<Sampler, Named>());
    for (const columns of ['s.order_id, s.id, s.name', 's.*']) {
      const sql = `SELECT * FROM orders ORDER BY id; SELECT ${columns}, b.* FROM sampler s ${BEERS} ORDER BY s.id, b.id`;
      expect(await db.conn.query(sql, {}, structure), columns).to.eql(ordersWithBeers);
    }
  });

  it('takes children from a later recordset', async () => {
    const sql = `SELECT o.*, s.* FROM orders o LEFT JOIN sampler s ON s.order_id = o.id ORDER BY o.id, s.id;
      SELECT x.sampler_id, b.* FROM sampler_beer x JOIN beer b ON b.id = x.beer_id ORDER BY b.id`;
    const structure = returns(together<Order, Sampler>()).thenChildren(some<Named>(), {
      parents: (order) => order.samplers,
    });
    expect(await db.conn.query(sql, {}, structure)).to.eql(ordersWithBeers);
  });

  it('cannot be streamed', async () => {
    interface IStream {
      /** @sql SELECT b.*, g.* FROM beer b JOIN glass g ON g.beer_id = b.id */
      each(returns: typeof beers): AsyncIterable<Beer>;
    }
    const first = db.conn.as<IStream>().each(beers)[Symbol.asyncIterator]().next();
    await rejection(first, ContractError, 'IStream.each', 'stream');
  });
});
