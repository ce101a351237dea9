import { expect } from 'chai';
import { MappingError, oneToOne, Recordset, returns, some } from 'sqlface';
import { describeOnAll, rejection } from '../../support/index.js';
import { BEERS, harbour, midnight, type Named, north, setUpPub, south, tailwind } from './pub.js';

interface Brewery extends Named {
  town?: string;
}
interface Beer extends Named {
  brewery: Brewery | null;
}

@Recordset<Bottle, Brewery>()
export class Bottle {
  readonly label: string;
  constructor(
    readonly name: string,
    readonly brewery?: Brewery,
  ) {
    this.label = `${name} by ${brewery?.name}`;
  }
}

const JOIN = 'FROM beer b LEFT JOIN brewery w ON w.id = b.brewery_id ORDER BY b.id';
const joined = [
  { ...harbour, brewery: north },
  { ...midnight, brewery: south },
  { ...tailwind, brewery: null },
];

describeOnAll('one to one', (db) => {
  setUpPub(db);

  it('gives each type its own id and name, and null for a sub-object that is all NULL', async () => {
    interface IRepo {
      /**
       * @sql SELECT b.id, b.name, w.id, w.name FROM beer b LEFT JOIN brewery w ON w.id = b.brewery_id ORDER BY b.id
       * @recordset 0 Beer, Brewery
       */
      all(): Promise<Beer[]>;
      /**
       * @sql SELECT b.*, w.* FROM beer b LEFT JOIN brewery w ON w.id = b.brewery_id ORDER BY b.id
       * @recordset 0 Beer, Brewery
       */
      each(): AsyncIterable<Beer>;
    }
    expect(await db.conn.as<IRepo>().all()).to.eql(joined);
    expect(await db.conn.query<Beer, Brewery>(`SELECT b.*, w.* ${JOIN}`)).to.eql(joined);
    expect(await db.conn.query(`SELECT b.*, w.* ${JOIN}`, {}, returns(oneToOne<Beer, Brewery>()))).to.eql(
      joined,
    );
    const streamed: Beer[] = [];
    for await (const beer of db.conn.as<IRepo>().each()) streamed.push(beer);
    expect(streamed).to.eql(joined);
  });

  it('keeps a sub-object whose first column is NULL and the others not', async () => {
    type Maker = { town: string | null; name: string };
    const [beer] = await db.conn.query<{ id: number; maker: Maker | null }, Maker>(
      "SELECT 1 AS id, NULL AS town, 'North' AS name",
    );
    expect(beer.maker).to.eql({ town: null, name: 'North' });
  });

  it('ignores a column that no type takes when it decides on null', async () => {
    expect(await db.conn.query<Beer, Brewery>(`SELECT b.id, b.name, w.*, 1 AS extra ${JOIN}`)).to.eql(joined);
  });

  it('leaves an optional sub-object undefined, and refuses a required one that is NULL', async () => {
    const sql = `SELECT b.*, w.* ${JOIN}`;
    expect((await db.conn.query<Named & { brewery?: Brewery }, Brewery>(sql))[2].brewery).to.equal(undefined);
    type Ale = Named & { brewery: Brewery };
    await rejection(db.conn.query<Ale, Brewery>(sql), MappingError, 'Ale.brewery', '| null');
    const lax = await db.connect({ strict: false });
    expect(await lax.query<Ale, Brewery>(sql)).to.eql(joined);
  });

  describe('of one type twice', () => {
    type City = { id: number; name: string };
    type Trip = { id: number; origin: City; goal: City };
    const trip = { id: 1, origin: { id: 7, name: 'Ayr' }, goal: { id: 8, name: 'Bath' } };
    const CITIES = "7 AS id, 'Ayr' AS name, 8 AS id, 'Bath' AS name";

    it('fills the members in declaration order', async () => {
      expect(await db.conn.query<Trip, City, City>(`SELECT 1 AS id, ${CITIES}`)).to.eql([trip]);
    });

    it('does so where foreign keys are named as the members', async () => {
      for (const keys of ['7 AS origin, 8 AS goal', '7 AS origin']) {
        expect(await db.conn.query<Trip, City, City>(`SELECT 1 AS id, ${keys}, ${CITIES}`), keys).to.eql([
          trip,
        ]);
      }
    });

    it('takes no column for a root that only holds the others', async () => {
      const { id: _, ...ends } = trip;
      expect(await db.conn.query<Omit<Trip, 'id'>, City, City>(`SELECT ${CITIES}`)).to.eql([ends]);
    });

    it('refuses one more than there are members', async () => {
      const call = db.conn.query<Trip, City, City, City>(
        `SELECT 1 AS id, ${CITIES}, 9 AS id, 'Crewe' AS name`,
      );
      await rejection(call, MappingError, 'no free member for the City');
    });
  });

  it('puts a sub-object on any earlier object', async () => {
    type Person = { name: string; boss?: Person };
    expect(
      await db.conn.query<Person, Person, Person>("SELECT 'a' AS name, 'b' AS name, 'c' AS name"),
    ).to.eql([{ name: 'a', boss: { name: 'b', boss: { name: 'c' } } }]);
  });

  it('ends a run at the first column that only a later type takes', async () => {
    type Glass = { ml: number; name: string };
    type Ale = { id: number; name?: string; glass: Glass };
    const sql = "SELECT 1 AS id, 0 AS unknown_to_all, 330 AS ml, 'Pint' AS name";
    expect(await db.conn.query<Ale, Glass>(sql)).to.eql([{ id: 1, glass: { ml: 330, name: 'Pint' } }]);
  });

  it('says so where no columns are left for a type', async () => {
    const error = await rejection(
      db.conn.query<Beer, Brewery>(BEERS),
      MappingError,
      'No columns are left for Brewery',
      'splitOn',
    );
    expect(error.code).to.equal('SPLIT_FAILED');
  });

  describe('splitOn', () => {
    type Glass = { name: string; ml?: number };
    type Ale = { id: number; name?: string; glass: Glass };

    it('overrides the split', async () => {
      interface IRepo {
        /**
         * @sql SELECT 1 AS id, 'Pint' AS name, 330 AS ml
         * @recordset 0 Ale, Glass splitOn=name
         */
        one(): Promise<Ale>;
      }
      const ale = { id: 1, glass: { name: 'Pint', ml: 330 } };
      expect(await db.conn.as<IRepo>().one()).to.eql(ale);
      const structure = returns(oneToOne<Ale, Glass>({ splitOn: ['NAME'] }));
      expect(await db.conn.query("SELECT 1 AS id, 'Pint' AS name, 330 AS ml", {}, structure)).to.eql([ale]);
    });

    it('passes over a foreign key of the same name', async () => {
      type Maker = { breweryId: number; town: string };
      type Stout = { id: number; name: string; maker: Maker };
      const sql = "SELECT 1 AS id, 5 AS brewery_id, 'Midnight' AS name, 5 AS brewery_id, 'Ayr' AS town";
      expect(
        await db.conn.query(sql, {}, returns(oneToOne<Stout, Maker>({ splitOn: ['brewery_id'] }))),
      ).to.eql([{ id: 1, name: 'Midnight', maker: { breweryId: 5, town: 'Ayr' } }]);
    });

    it('uses one name for every split, a marker column too', async () => {
      type Flight = { a: Glass | null; b: Glass | null };
      const sql = "SELECT 1 AS id, 0 AS cut, NULL AS name, 0 AS cut, 'Tulip' AS name";
      const structure = returns(oneToOne<Flight, Glass, Glass>({ splitOn: ['cut'] }));
      expect(await db.conn.query(sql, {}, structure)).to.eql([{ a: null, b: { name: 'Tulip' } }]);
    });

    it('explains a name that is no column, and a wrong count of names', async () => {
      const read = (...splitOn: string[]) =>
        db.conn.query("SELECT 1 AS id, 'Pint' AS name", {}, returns(oneToOne<Ale, Glass>({ splitOn })));
      await rejection(read('nane'), MappingError, '"nane"', 'Did you mean "name"');
      await rejection(read('id', 'name'), MappingError, 'splitOn names 2 columns');
    });
  });

  describe("a type's default graph", () => {
    /** @recordset Ale, Brewery */
    interface Ale extends Named {
      brewery?: Brewery | null;
    }

    it('holds wherever the type is read, and its columns may be absent', async () => {
      interface IRepo {
        /** @sql SELECT b.*, w.* FROM beer b LEFT JOIN brewery w ON w.id = b.brewery_id ORDER BY b.id */
        all(): Promise<Ale[]>;
      }
      const sql = `SELECT b.*, w.* ${JOIN}`;
      expect(await db.conn.as<IRepo>().all()).to.eql(joined);
      expect(await db.conn.query<Ale>(sql)).to.eql(joined);
      expect(await db.conn.single<Ale>(sql)).to.eql(joined[0]);
      expect((await db.conn.queryResults<Ale>(sql)).set1).to.eql(joined);
      expect(await db.conn.query<Ale>(BEERS)).to.eql([harbour, midnight, tailwind]);
    });

    it('holds for children', async () => {
      const structure = returns(some<{ id: number; ales: Ale[] }>()).thenChildren(some<Ale>());
      const [menu] = await db.conn.query(`SELECT 5 AS id; SELECT 5 AS id, b.*, w.* ${JOIN}`, {}, structure);
      expect(menu.ales).to.eql(joined);
    });

    it('comes from the decorator, and reaches the constructor', async () => {
      expect((await db.conn.single<Bottle>(`SELECT b.name, w.* ${JOIN}`))?.label).to.equal(
        'Harbour by North',
      );
    });
  });
});
