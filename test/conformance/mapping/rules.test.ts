import { expect } from 'chai';
import {
  BindingError,
  ColumnMapping,
  ContractError,
  MappingError,
  oneToOne,
  returns,
  returnsSingle,
  some,
} from 'sqlface';
import {
  describeOn,
  describeOnAll,
  dialects,
  rejection,
  routine,
  type TestDatabase,
  withRoutines,
} from '../../support/index.js';

interface Beer {
  id?: number;
  name?: string;
}
interface Glass {
  id?: number;
  ml?: number;
}

function withRules(db: TestDatabase, add: (mapping: ColumnMapping) => unknown) {
  const mapping = new ColumnMapping();
  add(mapping);
  return db.connect({ mapping });
}

describeOnAll('mapping rules', (db) => {
  const BEER = { id: 1, name: 'Harbour' };
  const beerFrom = async (id: string, name: string, add: (mapping: ColumnMapping) => unknown) =>
    (await withRules(db, add)).single<Beer>(`SELECT 1 AS "${id}", 'Harbour' AS "${name}"`);

  it('remove prefixes, suffixes and strings, in any case', async () => {
    expect(await beerFrom('INTid', 'str_name', (m) => m.tables.removePrefixes('int', 'str', 'str_'))).to.eql(
      BEER,
    );
    expect(await beerFrom('id$COL', 'name.$col', (m) => m.tables.removeSuffixes('$col', '.$col'))).to.eql(
      BEER,
    );
    expect(await beerFrom('xXiXxd', 'naxxme', (m) => m.tables.removeStrings('xx'))).to.eql(BEER);
    expect(await beerFrom('idint', 'name', (m) => m.tables.removePrefixes('int'))).to.eql({
      name: 'Harbour',
    });
  });

  it('remove and replace by a pattern', async () => {
    expect(await beerFrom('C1id', 'na22me3', (m) => m.tables.removeRegex(/^c|\d/))).to.eql(BEER);
    expect(
      await beerFrom('COL(id)', 'col(name)', (m) => m.tables.replaceRegex('^col\\((.*)\\)$', '$1')),
    ).to.eql(BEER);
  });

  it("run in the order added, each on the last one's output", async () => {
    expect(
      await beerFrom('a_b_id', 'name', (m) => m.tables.removePrefixes('a_').removePrefixes('b_')),
    ).to.eql(BEER);
    const reversed = await beerFrom(
      'a_b_id',
      'name',
      (m) => m.all.removePrefixes('b_') && m.tables.removePrefixes('a_'),
    );
    expect(reversed).to.eql({ name: 'Harbour' });
  });

  it('tell a transform the type', async () => {
    const add = (m: ColumnMapping) =>
      m.tables.addTransform((name, type) => name.replace(`${type.name}.`, ''));
    expect(await beerFrom('Beer.id', 'Beer.name', add)).to.eql(BEER);
  });

  it('show what a rule made of a name, where a member finds no column', async () => {
    const conn = await withRules(db, (m) => m.tables.removePrefixes('str'));
    await rejection(
      conn.single<{ strength: number }>('SELECT 5 AS strength'),
      MappingError,
      '"strength" (read as "ength")',
    );
  });

  it('cover results, parameters or both', async () => {
    const send = 'SELECT @p_id + 1 AS id';
    const read = 'SELECT 1 AS p_id';
    const tables = await withRules(db, (m) => m.tables.removePrefixes('p_'));
    const parameters = await withRules(db, (m) => m.parameters.removePrefixes('p_'));
    const all = await withRules(db, (m) => m.all.removePrefixes('p_'));
    await rejection(tables.single<Beer>(send, { id: 1 }), BindingError, 'p_id');
    expect([await tables.single<Beer>(read), await parameters.single<Beer>(read)]).to.eql([{ id: 1 }, {}]);
    expect(await parameters.single<Beer>(send, { id: 1 })).to.eql({ id: 2 });
    expect(await all.single<Beer>('SELECT @p_id + 1 AS p_id', { id: 1 })).to.eql({ id: 2 });
  });

  it('rename the members of an untyped row, and never those of a primitive', async () => {
    const conn = await withRules(db, (m) => m.tables.removePrefixes('int_'));
    expect(await conn.query('SELECT 1 AS int_id')).to.eql([{ id: 1 }]);
    expect(await conn.query<number>('SELECT 1 AS int_id')).to.eql([1]);
  });

  it('leave alone a column that a tag names', async () => {
    interface Tagged {
      /** @column intID */
      code: number;
    }
    const conn = await withRules(db, (m) => m.tables.removePrefixes('int'));
    expect(await conn.single<Tagged>('SELECT 1 AS intID')).to.eql({ code: 1 });
  });

  describe('for<T>()', () => {
    interface Ale extends Beer {
      hops?: number;
    }
    const SQL = 'SELECT 1 AS x_id';

    it('holds for T and its subtypes only', async () => {
      const conn = await withRules(db, (m) => m.tables.for<Beer>().removePrefixes('x_'));
      expect(await conn.single<Beer>(SQL)).to.eql({ id: 1 });
      expect(await conn.single<Ale>(SQL)).to.eql({ id: 1 });
      expect(await conn.single<Beer & { more?: number }>(SQL)).to.eql({ id: 1 });
      expect(await conn.single<Readonly<Omit<Beer, 'name'>>>(SQL)).to.eql({ id: 1 });
      expect(await conn.single<Glass>(SQL)).to.eql({});
      expect(await conn.single(SQL)).to.eql({ x_id: 1 });
    });

    it('does not reach a base, and takes a union', async () => {
      const conn = await withRules(db, (m) => m.tables.for<Ale | Glass>().removePrefixes('x_'));
      expect([await conn.single<Ale>(SQL), await conn.single<Glass>(SQL)]).to.eql([{ id: 1 }, { id: 1 }]);
      expect(await conn.single<Beer>(SQL)).to.eql({});
    });

    it('holds for parameters, and leaves the unscoped rules global', async () => {
      const conn = await withRules(db, (m) => [
        m.parameters.for<Beer>().removePrefixes('x_'),
        m.parameters.removePrefixes('y_'),
      ]);
      const [beer, glass]: [Beer, Glass] = [{ id: 1 }, { id: 1 }];
      expect(await conn.scalar<number>('SELECT @x_id + 1', beer)).to.equal(2);
      expect(await conn.scalar<number>('SELECT @y_id + 1', glass)).to.equal(2);
      await rejection(conn.scalar<number>('SELECT @x_id + 1', glass), BindingError, 'x_id');
    });

    it('splits a row, and reaches past a dot', async () => {
      type Poured = Beer & { glass: Glass };
      const conn = await withRules(db, (m) => [
        m.tables.for<Beer>().removePrefixes('b_'),
        m.tables.for<Glass>().removePrefixes('g_'),
      ]);
      const poured = [{ id: 1, glass: { id: 2 } }];
      expect(await conn.query<Poured, Glass>('SELECT 1 AS b_id, 2 AS g_id')).to.eql(poured);
      expect(await conn.query<Poured>('SELECT 1 AS b_id, 2 AS "glass.g_id"')).to.eql(poured);
    });
  });

  describe('mappers', () => {
    type Poured = Beer & { glass?: Glass };

    it('are asked after the rules, in order, until one returns a string', async () => {
      const seen: unknown[] = [];
      const conn = await withRules(db, (m) =>
        m.tables
          .addMapper((site) => (seen.push(site), site.name === 'a' ? 'id' : null))
          .addMapper(({ index }) => ['name', 'glass.ml', 'nothing', null][index])
          .removePrefixes('x_'),
      );
      const command = "SELECT 1 AS x_a, 330 AS b, 7 AS id, 'Harbour' AS name";
      expect(await conn.single<Poured>(command)).to.eql({ ...BEER, glass: { ml: 330 } });
      expect(seen).to.eql(
        ['a', 'b', 'id', 'name'].map((name, index) => ({ type: { name: 'Poured' }, name, index, command })),
      );
    });

    it('leave a column unbound where the string names nothing', async () => {
      expect(
        await beerFrom('id', 'name', (m) => m.tables.addMapper(({ name }) => (name === 'id' ? '' : null))),
      ).to.eql({ name: 'Harbour' });
    });

    it('take a parameter from a path', async () => {
      const conn = await withRules(db, (m) =>
        m.parameters.addMapper(({ name }) => (name === 'size' ? 'glass.ml' : null)),
      );
      const poured: Poured = { glass: { ml: 330 } };
      expect(await conn.scalar<number>('SELECT @size + 1', poured)).to.equal(331);
      expect(await conn.scalar<number>('SELECT @size + 1', { glass: { ml: 1 } })).to.equal(2);
    });

    it('are reported when they throw', async () => {
      const failing = beerFrom('id', 'name', (m) => m.tables.addMapper(() => JSON.parse('{')));
      expect((await rejection(failing, MappingError, 'mapping function')).cause).to.be.instanceOf(
        SyntaxError,
      );
    });
  });

  it('run once for each column of a shape, never for each row or call', async () => {
    const asked: string[] = [];
    const conn = await withRules(db, (m) =>
      m.tables
        .addTransform((name, type) => (asked.push(`rule ${type.name}.${name}`), name))
        .addMapper(({ name, type }) => (asked.push(`mapper ${type.name}.${name}`), null)),
    );
    type Poured = Beer & { glasses: Glass[] };
    const structure = returns(some<Poured>()).thenChildren(some<Glass>());
    const sql = 'SELECT 1 AS id UNION ALL SELECT 2; SELECT 1 AS k, 5 AS ml UNION ALL SELECT 2, 6';
    for (let call = 0; call < 3; call++) await conn.query(sql, {}, structure);
    expect(asked).to.have.members(
      ['Poured.id', 'Glass.k', 'Glass.ml'].flatMap((site) => [`rule ${site}`, `mapper ${site}`]),
    );
  });

  it('take effect when added later, on repositories that exist too', async () => {
    interface IRepo {
      /** @sql SELECT 1 AS x_id */
      one(): Promise<Beer>;
    }
    const mapping = new ColumnMapping();
    const conn = await db.connect({ mapping });
    const repo = conn.as<IRepo>();
    const structure = returnsSingle(some<Beer>());
    const both = async () => [await repo.one(), await conn.query('SELECT 1 AS x_id', {}, structure)];
    expect(await both()).to.eql([{}, {}]);
    mapping.tables.removePrefixes('x_');
    expect(await both()).to.eql([{ id: 1 }, { id: 1 }]);
  });

  it('come from ColumnMapping.default where a connection has none of its own', async () => {
    interface OnlyHere {
      id?: number;
    }
    ColumnMapping.default.tables.for<OnlyHere>().removePrefixes('x_');
    expect(await db.conn.single<OnlyHere>('SELECT 1 AS x_id')).to.eql({ id: 1 });
    expect(await (await withRules(db, () => {})).single<OnlyHere>('SELECT 1 AS x_id')).to.eql({});
  });

  describe('columns, for one query', () => {
    it('override the names, the tags, the rules and the mappers', async () => {
      interface Tagged {
        /** @column tagged */
        id: number;
      }
      const conn = await withRules(db, (m) =>
        m.tables.removePrefixes('f').addMapper(({ name }) => (name === 'mapped' ? 'id' : null)),
      );
      const sql = 'SELECT 1 AS id, 2 AS tagged, 3 AS mapped, 4 AS FOO';
      expect(await conn.query(sql, {}, returns(some<Tagged>({ columns: { foo: 'id' } })))).to.eql([
        { id: 4 },
      ]);
      expect(await conn.query(sql, {}, returns(some<Tagged>()))).to.eql([{ id: 3 }]);
    });

    it('swap two members, reach into a child, and steer a split', async () => {
      type Poured = Beer & { glass?: Glass };
      const swapped = returnsSingle(some<Glass>({ columns: { id: 'ml', ml: 'id' } }));
      expect(await db.conn.query('SELECT 1 AS id, 2 AS ml', {}, swapped)).to.eql({ id: 2, ml: 1 });
      for (const structure of [
        returnsSingle(some<Poured>({ columns: { gid: 'glass.id' } })),
        returnsSingle(oneToOne<Poured, Glass>({ columns: { gid: 'id' } })),
      ]) {
        expect(await db.conn.query('SELECT 1 AS id, 2 AS gid', {}, structure)).to.eql({
          id: 1,
          glass: { id: 2 },
        });
      }
    });

    it('refuse a member that does not exist', async () => {
      const call = db.conn.query('SELECT 1 AS foo', {}, returns(some<Beer>({ columns: { foo: 'nane' } })));
      await rejection(call, MappingError, '"nane"', 'Did you mean "name"');
    });
  });

  it('hold for bulk copy and for what an insert sends back', async () => {
    await db.run(`CREATE TABLE tblBeer (intID ${db.types.key}, strName ${db.types.string})`);
    const conn = await withRules(db, (m) => m.tables.removePrefixes('int', 'str'));
    await conn.bulkCopy<Beer>('tblBeer', [{ name: 'Harbour' }]);
    const insert = db.pick({
      mssql: 'INSERT INTO tblBeer (strName) OUTPUT inserted.intID VALUES (@name)',
      mysql: 'INSERT INTO tblBeer (strName) VALUES (@name)',
      other: 'INSERT INTO tblBeer (strName) VALUES (@name) RETURNING intID',
    });
    const beer = await conn.insert<Beer>(insert, { name: 'Midnight' });
    expect(await conn.query<Beer>('SELECT * FROM tblBeer ORDER BY intID')).to.eql([BEER, beer]);
  });
});

describeOn(withRoutines, 'mapping rules and routines', (db) => {
  db.setUp(routine('next_id(p_id int)', 'SELECT @p_id + 1 AS p_id', 'int'));

  it("rewrite the names of a routine's parameters, for arguments and for members", async () => {
    interface IRepo {
      nextId(id: number): Promise<number>;
      /** @sql next_id */
      after(beer: Beer): Promise<number>;
    }
    const repo = (await withRules(db, (m) => m.parameters.removePrefixes('p_'))).as<IRepo>();
    expect([await repo.nextId(1), await repo.after({ id: 5 })]).to.eql([2, 6]);
  });
});

describeOn(dialects('mssql', 'postgres'), 'mapping rules and lists of records', (db) => {
  db.setUp({
    mssql: `CREATE TYPE BeerRows AS TABLE (intID int, strName nvarchar(50))\nGO
      CREATE PROCEDURE echo_beers @beers BeerRows READONLY AS SELECT * FROM @beers`,
    postgres: `CREATE TYPE beer_row AS (intID int, strName text);
      CREATE FUNCTION echo_beers(beers beer_row[]) RETURNS SETOF beer_row LANGUAGE sql AS 'SELECT * FROM unnest(beers)'`,
  });

  it('take the rules for tables', async () => {
    interface IRepo {
      echoBeers(beers: Beer[]): Promise<Beer[]>;
    }
    const repo = (await withRules(db, (m) => m.tables.removePrefixes('int', 'str'))).as<IRepo>();
    expect(await repo.echoBeers([{ id: 1, name: 'Harbour' }])).to.eql([{ id: 1, name: 'Harbour' }]);
  });
});

describe('a wrong mapping rule', () => {
  it('is refused when it is added', () => {
    const { tables } = new ColumnMapping();
    expect(() => tables.removeRegex('(')).to.throw(ContractError, 'not a regular expression');
    expect(() => tables.removePrefixes(['a'] as never)).to.throw(ContractError, 'argument of its own');
    expect(() => tables.addMapper('id' as never)).to.throw(ContractError, 'takes a function');
    expect(() => tables.addTransform(undefined as never)).to.throw(ContractError, 'takes a function');
    expect(() => tables.for<string>()).to.throw(ContractError, 'an interface or a class');
  });
});
