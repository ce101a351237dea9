import { expect } from 'chai';
import { ColumnMapping, MappingError, oneToOne, type Records, returns, some } from 'sqlface';
import { describeOnAll, rejection } from '../../support/index.js';
import { BEERS, beersWithGlasses, GLASSES, idsIn, type Named, setUpPub } from './pub.js';

interface Beer<G = unknown> extends Named {
  glasses: G[];
}

describeOnAll("children: the child's reference", (db) => {
  setUpPub(db);

  // One child, in which every candidate points to another parent.
  const SQL = `
    ${[1, 2, 3, 4, 5, 6, 7, 8].map((n) => `SELECT ${n} AS id, 'b' AS name`).join(' UNION ALL ')};
    SELECT 7 AS k, 1 AS chosen, 2 AS marked, 3 AS parentId, 4 AS my_parentId, 5 AS ourParentId, 6 AS beerId, 8 AS id`;

  async function owners(children: Records<any>) {
    const into = (beer: Beer, glasses: unknown[]) => (beer.glasses = glasses);
    const beers = await db.conn.query(SQL, {}, returns(some<Beer>()).thenChildren(children, { into }));
    return beers.filter((beer) => beer.glasses.length > 0).map((beer) => beer.id);
  }

  type ByLeading = { id: number };
  type ByKeyName = ByLeading & { beerId: number };
  type ByWord = ByKeyName & { ourParentId: number };
  type ByUnderscore = ByWord & { my_parentId: number };
  type ByParentId = ByUnderscore & { parentId: number };
  interface ByMark extends ByParentId {
    chosen: number;
    /** @parentRecordId */
    marked: number;
  }

  it('is what groupBy names, first', async () => {
    interface IRepo {
      /**
       * @sql SELECT id, name FROM beer ORDER BY id;
       *   SELECT 3 AS k, 1 AS chosen, 2 AS marked, 3 AS parentId, 3 AS my_parentId, 3 AS ourParentId, 3 AS beerId, 8 AS id
       * @recordset 1 ByMark groupBy=chosen
       */
      get(): Promise<Beer<ByMark>[]>;
    }
    expect(idsIn(await db.conn.as<IRepo>().get(), (beer) => beer.glasses)).to.eql([[8], [], []]);
    expect(await owners(some<ByMark>().groupBy((glass) => glass.chosen))).to.eql([1]);
  });

  it('is then the member marked ParentRecordId', async () => {
    expect(await owners(some<ByMark>())).to.eql([2]);
  });

  it('is then parentId', async () => {
    expect(await owners(some<ByParentId>())).to.eql([3]);
  });

  it('is then a name that ends in _parentId', async () => {
    expect(await owners(some<ByUnderscore>())).to.eql([4]);
  });

  it('is then a name that ends in ParentId', async () => {
    expect(await owners(some<ByWord>())).to.eql([5]);
  });

  it('is then beerId, for the key id', async () => {
    expect(await owners(some<ByKeyName>())).to.eql([6]);
  });

  it("is then the leading column, never the child's own id", async () => {
    expect(await owners(some<ByLeading>())).to.eql([7]);
  });

  it('is a member named as any other key is', async () => {
    type Glass = { id: number; brewId: number };
    type Brew = { brewId: number; glasses: Glass[] };
    const sql =
      'SELECT id AS brew_id FROM beer ORDER BY id; SELECT id, beer_id AS brew_id FROM glass WHERE id < 90 ORDER BY id';
    const brews = await db.conn.query(sql, {}, returns(some<Brew>()).thenChildren(some<Glass>()));
    expect(idsIn(brews, (brew) => brew.glasses)).to.eql([[11, 12], [21], []]);
  });

  it('is never the key that parent and child have from one base', async () => {
    interface Person {
      personId: number;
    }
    interface Worker extends Person {
      trade?: string;
    }
    interface Manager extends Person {
      reports: Person[];
    }
    const sql = 'SELECT 1 AS person_id; SELECT 1 AS boss, 2 AS person_id';
    for (const children of [some<Person>(), some<Worker>()] as Records<Person>[]) {
      const managers = await db.conn.query(sql, {}, returns(some<Manager>()).thenChildren(children));
      expect(managers).to.eql([{ personId: 1, reports: [{ personId: 2 }] }]);
    }
  });

  it('names both candidates of one step, and the hint', async () => {
    const hints = ['groupBy=', 'ParentRecordId'];
    type Words = { myParentId: number; ourParentId: number };
    type Underscores = { my_parentId: number; our_parentId: number };
    type Namesakes = { beerId: number; beer_id: number };
    await rejection(owners(some<Words>()), MappingError, '"myParentId" and "ourParentId"', ...hints);
    await rejection(owners(some<Underscores>()), MappingError, '"my_parentId" and "our_parentId"', ...hints);
    const sql = `${BEERS}; SELECT 1 AS "beerId", 2 AS beer_id`;
    const call = db.conn.query(sql, {}, returns(some<Beer<Namesakes>>()).thenChildren(some<Namesakes>()));
    await rejection(call, MappingError, '"beerId" and "beer_id"', ...hints);
  });

  const plain = returns(some<Beer<Named>>()).thenChildren(some<Named>());
  const read = (children: string) => db.conn.query(`${BEERS}; ${children}`, {}, plain);

  it('names the hint where the rows hold no reference', async () => {
    await rejection(read('SELECT name FROM glass'), MappingError, 'no reference', 'groupBy=');
    await rejection(
      read('SELECT id, name FROM glass'),
      MappingError,
      'Named.id',
      'leading column "id"',
      'groupBy=',
    );
  });

  it('keeps the leading column out of the child', async () => {
    expect(await read(GLASSES)).to.eql(beersWithGlasses);
    expect(await read('SELECT beer_id AS id, id, name FROM glass ORDER BY 2')).to.eql(beersWithGlasses);
    expect(await read('SELECT beer_id AS name, id, name FROM glass ORDER BY 2')).to.eql(beersWithGlasses);
  });

  it('finds a column that is named as the reference but is no member', async () => {
    expect(await read('SELECT * FROM glass ORDER BY id')).to.eql(beersWithGlasses);
    expect(await read('SELECT id, name, beer_id AS parent_id FROM glass ORDER BY id')).to.eql(
      beersWithGlasses,
    );
    const mapping = new ColumnMapping();
    mapping.tables.removePrefixes('fk_');
    const conn = await db.connect({ mapping });
    const sql = `${BEERS}; SELECT id, name, beer_id AS fk_beer_id FROM glass ORDER BY id`;
    expect(await conn.query(sql, {}, plain)).to.eql(beersWithGlasses);
  });

  interface Glass extends Named {
    beerId: number | null;
  }
  const withReferences = beersWithGlasses.map((beer) => ({
    ...beer,
    glasses: beer.glasses.map((glass) => ({ ...glass, beerId: beer.id })),
  }));

  it('sets a reference that is also a member, wherever its column is', async () => {
    const structure = returns(some<Beer<Glass>>()).thenChildren(some<Glass>());
    for (const children of [
      GLASSES,
      'SELECT * FROM glass ORDER BY id',
      'SELECT b.id, g.* FROM beer b JOIN glass g ON g.beer_id = b.id ORDER BY g.id',
    ]) {
      expect(await db.conn.query(`${BEERS}; ${children}`, {}, structure), children).to.eql(withReferences);
    }
  });

  it('sets a member that only the leading column can fill, where it is named as a reference', async () => {
    type Owned = Named & { ownerId: number | null };
    const sql = `${BEERS}; SELECT beer_id AS owner_id, id, name FROM glass ORDER BY id`;
    const [, beer] = await db.conn.query(sql, {}, returns(some<Beer<Owned>>()).thenChildren(some<Owned>()));
    expect(beer.glasses).to.eql([{ id: 21, name: 'Snifter', ownerId: 2 }]);
  });

  it('follows the conventions where a function picks the key', async () => {
    const structure = returns(some<Beer<Glass>>()).thenChildren(some<Glass>(), { id: (beer) => beer.id });
    const beers = await db.conn.query(`${BEERS}; SELECT * FROM glass ORDER BY id`, {}, structure);
    expect(beers).to.eql(withReferences);
  });

  it('finds beerId under a subtype or an intersection of Beer', async () => {
    interface Beer extends Named {
      style?: string;
    }
    interface BeerWithGlasses extends Beer {
      glasses: Glass[];
    }
    const sql = `${BEERS}; SELECT * FROM glass ORDER BY id`;
    for (const structure of [
      returns(some<BeerWithGlasses>()).thenChildren(some<Glass>()),
      returns(some<Beer & { glasses: Glass[] }>()).thenChildren(some<Glass>()),
      returns(some<Omit<Beer, 'style'> & { glasses: Glass[] }>()).thenChildren(some<Glass>()),
    ]) {
      expect(await db.conn.query<unknown>(sql, {}, structure)).to.eql(withReferences);
    }
  });

  it('groups by a column that is no member, or that a renamed member takes', async () => {
    interface Renamed extends Named {
      /** @column fk */
      owner: number | null;
    }
    interface IRepo {
      /**
       * @sql SELECT id, name FROM beer ORDER BY id; SELECT id, name, beer_id AS fk FROM glass ORDER BY id
       * @recordset 1 Named groupBy=fk
       */
      spare(): Promise<Beer<Named>[]>;
      /**
       * @sql SELECT id, name FROM beer ORDER BY id; SELECT beer_id AS fk, id, name FROM glass ORDER BY id
       * @recordset 1 Renamed groupBy=fk
       */
      renamed(): Promise<Beer<Renamed>[]>;
      /**
       * @sql SELECT id, name FROM beer ORDER BY id; SELECT id, name, beer_id FROM glass
       * @recordset 1 Named groupBy=bear_id
       */
      misspelt(): Promise<Beer<Named>[]>;
    }
    const repo = db.conn.as<IRepo>();
    expect(await repo.spare()).to.eql(beersWithGlasses);
    expect((await repo.renamed())[1].glasses).to.eql([{ id: 21, name: 'Snifter', owner: 2 }]);
    await rejection(
      repo.misspelt(),
      MappingError,
      'IRepo.misspelt',
      'groupBy=bear_id',
      'Did you mean "beer_id"',
    );
  });

  it("does not take a sub-object's column for the child's reference", async () => {
    type Maker = Named & { parentId: number };
    type Made = Named & { parentId?: number; maker: Maker };
    const sql = `${BEERS}; SELECT beer_id, id, name, 5 AS id, 'm' AS name, 3 AS parent_id FROM glass ORDER BY 2`;
    const beers = await db.conn.query(
      sql,
      {},
      returns(some<Beer<Made>>()).thenChildren(oneToOne<Made, Maker>()),
    );
    expect(idsIn(beers, (beer) => beer.glasses)).to.eql([[11, 12], [21], []]);
  });
});
