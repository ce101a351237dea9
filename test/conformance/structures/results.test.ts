import { expect } from 'chai';
import { MappingError, Results, returns, some } from 'sqlface';
import { describeOn, describeOnAll, dialects, rejection, withRoutines } from '../../support/index.js';
import { BEERS, beersWithGlasses, harbour, midnight, type Named, pint, setUpPub, tulip } from './pub.js';

type Beer = Named & { glasses: Named[] };

export class Page<T> extends Results<T, number> {
  get rows(): T[] {
    return this.set1;
  }
  get total(): number {
    return this.set2[0];
  }
}

export class EagerPage extends Page<Named> {
  readonly count = this.set1.length;
  readonly summary: string;
  constructor(unit = 'beers') {
    super();
    this.summary = `${this.count} of ${this.total} ${unit}`;
    Object.freeze(this);
  }
}

export class Broken extends Results<Named> {
  readonly first = this.set1[0].name;
}

describeOnAll('Results', (db) => {
  setUpPub(db);

  interface IRepo {
    /**
     * @sql SELECT id, name FROM beer WHERE id < 3 ORDER BY id; SELECT beer_id, id, name FROM glass ORDER BY id; SELECT count(*) FROM beer
     * @recordset 1 Named child
     */
    page(): Promise<Page<Beer>>;
    /** @sql SELECT id, name FROM beer WHERE id < 3 ORDER BY id; SELECT count(*) FROM beer */
    eager(): Promise<EagerPage>;
    /** @sql SELECT id, name FROM beer WHERE id = 9 */
    broken(): Promise<Broken>;
    /**
     * @sql SELECT id, name FROM beer ORDER BY id; SELECT beer_id, id, name FROM glass ORDER BY id; SELECT count(*) FROM beer
     * @recordset 1 Named child
     */
    tuple(): Promise<[beers: Beer[], counts: number[]]>;
  }

  it('builds a generic subclass: a page of rows, with children, and its total', async () => {
    const page = await db.conn.as<IRepo>().page();
    expect(page).to.be.instanceOf(Page);
    expect([page.rows, page.total]).to.eql([beersWithGlasses.slice(0, 2), 3]);
  });

  it('has its sets by the time the fields and the constructor of a subclass run', async () => {
    const page = await db.conn.as<IRepo>().eager();
    expect([page.rows, page.summary]).to.eql([[harbour, midnight], '2 of 3 beers']);
  });

  it('reports a constructor that throws', async () => {
    const error = await rejection(db.conn.as<IRepo>().broken(), MappingError, 'IRepo.broken', 'constructor');
    expect(error.cause).to.be.instanceOf(TypeError);
  });

  it('mixes children into a tuple of lists', async () => {
    expect(await db.conn.as<IRepo>().tuple()).to.eql([beersWithGlasses, [3]]);
  });

  it('gives [] for a missing set, and for one that the type does not list', async () => {
    const results = await db.conn.query(BEERS, {}, returns(some<number>()).thenSet(some<string>()));
    expect({ ...results }).to.eql({ set1: [1, 2, 3], set2: [] });
    expect(results.set3).to.eql([]);
  });

  it('chains sixteen sets', async () => {
    const n = some<number>();
    const four = returns(n).thenSet(n).thenSet(n).thenSet(n);
    const ten = four.thenSet(n).thenSet(n).thenSet(n).thenSet(n).thenSet(n).thenSet(n);
    const sixteen = ten.thenSet(n).thenSet(n).thenSet(n).thenSet(n).thenSet(n).thenSet(some<string>());
    const sql = Array.from({ length: 16 }, (_, index) => `SELECT ${index + 1}`).join('; ');
    const { set15, set16 } = await db.conn.query(sql, {}, sixteen);
    expect([set15, set16]).to.eql([[15], ['16']]);
  });
});

describeOn(withRoutines, 'recordsets of a routine', (db) => {
  setUpPub(db);
  const selects = (id: string) => [
    `SELECT b.id, b.name FROM beer b WHERE b.id = ${id}`,
    `SELECT g.beer_id, g.id, g.name FROM glass g WHERE g.beer_id = ${id} ORDER BY g.id`,
  ];
  const [beer, glasses] = selects('wanted');
  db.setUp({
    mssql: `CREATE PROCEDURE get_beers @wanted int AS ${selects('@wanted').join('; ')}`,
    mysql: `DELIMITER //\nCREATE PROCEDURE get_beers(wanted int) BEGIN ${beer}; ${glasses}; END //`,
    postgres: `
      CREATE FUNCTION get_beers(wanted int) RETURNS SETOF refcursor LANGUAGE plpgsql AS $$
      DECLARE a refcursor; b refcursor;
      BEGIN OPEN a FOR ${beer}; RETURN NEXT a; OPEN b FOR ${glasses}; RETURN NEXT b; END $$`,
  });

  it('become parents and children', async () => {
    interface IRepo {
      /** @recordset 1 Named child */
      getBeers(wanted: number): Promise<Beer[]>;
    }
    const expected = [{ ...harbour, glasses: [pint, tulip] }];
    expect(await db.conn.as<IRepo>().getBeers(1)).to.eql(expected);
    expect(await db.conn.query('get_beers', 1, returns(some<Beer>()).thenChildren(some<Named>()))).to.eql(
      expected,
    );
  });
});

describeOn(dialects('postgres'), 'recordsets from OUT refcursors and JSON documents', (db) => {
  setUpPub(db);
  db.setUp(`
    CREATE PROCEDURE get_page(with_glasses boolean, OUT a refcursor, OUT b refcursor, OUT c refcursor)
    LANGUAGE plpgsql AS $$ BEGIN
      OPEN a FOR SELECT id, name FROM beer WHERE id = 1;
      IF with_glasses THEN OPEN b FOR SELECT * FROM glass ORDER BY id; END IF;
      OPEN c FOR SELECT count(*) FROM beer;
    END $$`);

  it('keeps the positions where a cursor is never opened', async () => {
    interface IRepo {
      /** @recordset 1 Named child */
      getPage(withGlasses: boolean): Promise<Page<Beer>>;
    }
    const repo = db.conn.as<IRepo>();
    expect({ ...(await repo.getPage(true)) }).to.eql({ set1: [beersWithGlasses[0]], set2: [3] });
    expect({ ...(await repo.getPage(false)) }).to.eql({ set1: [{ ...harbour, glasses: [] }], set2: [3] });
  });

  it('reads a lone JSON column as the record, or as the list', async () => {
    const from = 'FROM (SELECT id, name FROM beer WHERE id < @below ORDER BY id) b';
    expect(await db.conn.query<Named>(`SELECT to_json(b) ${from}`, 3)).to.eql([harbour, midnight]);
    expect(await db.conn.query<Named>(`SELECT json_agg(b) ${from}`, 3)).to.eql([harbour, midnight]);
    expect(await db.conn.single<Named>(`SELECT json_agg(b) ${from}`, 3)).to.eql(harbour);
    expect(await db.conn.query<Named>(`SELECT json_agg(b) ${from}`, 0)).to.eql([]);
  });

  it('reads a JSON column that names a member as that member', async () => {
    expect(await db.conn.query<{ tags: number[] }>("SELECT '[1]'::json AS tags")).to.eql([{ tags: [1] }]);
  });

  it('reads documents as children, after a key or holding one', async () => {
    const plain = returns(some<Beer>()).thenChildren(some<Named>());
    const grouped =
      "SELECT beer_id, json_agg(json_build_object('id', id, 'name', name) ORDER BY id) FROM glass GROUP BY beer_id";
    expect(await db.conn.query(`${BEERS}; ${grouped}`, {}, plain)).to.eql(beersWithGlasses);

    type Glass = Named & { beerId: number | null };
    type Ale = Named & { glasses: Glass[] };
    const structure = returns(some<Ale>()).thenChildren(some<Glass>().groupBy((glass) => glass.beerId));
    const beers = await db.conn.query(`${BEERS}; SELECT json_agg(g ORDER BY id) FROM glass g`, {}, structure);
    expect(beers.map((beer) => beer.glasses.length)).to.eql([2, 1, 0]);
  });
});
