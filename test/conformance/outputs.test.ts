import { expect } from 'chai';
import { BindingError, type InOut, inOut, MappingError, type Out, out, type Results } from 'sqlface';
import { describeOn, rejection, withRoutines } from '../support/index.js';
import { type Beer, beers, setUpBeers } from './beers.js';
import { collect } from './series.js';

describeOn(withRoutines, 'output parameters', (db) => {
  setUpBeers(db);
  db.setUp({
    postgres: `
      CREATE PROCEDURE look_up(id int, OUT name text, INOUT hits int) LANGUAGE sql
        AS 'SELECT (SELECT b.name FROM beer b WHERE b.id = $1), hits + 1';
      CREATE PROCEDURE insert_keg(litres int, INOUT id int = NULL) LANGUAGE sql AS 'SELECT litres + 1';
      CREATE PROCEDURE get_menu(OUT total int, OUT beers refcursor, OUT styles refcursor) LANGUAGE plpgsql AS $$
      BEGIN
        total := 3;
        OPEN beers FOR SELECT * FROM beer ORDER BY id;
        OPEN styles FOR SELECT DISTINCT style FROM beer ORDER BY style;
      END $$`,
    mysql: `
      DELIMITER //
      CREATE PROCEDURE look_up(id int, OUT name varchar(100), INOUT hits int)
        SET name = (SELECT b.name FROM beer b WHERE b.id = id), hits = hits + 1 //
      CREATE PROCEDURE insert_keg(litres int, OUT id int) SET id = litres + 1 //
      CREATE PROCEDURE get_menu(OUT total int) BEGIN
        SET total = 3;
        SELECT * FROM beer ORDER BY id;
        SELECT DISTINCT style FROM beer ORDER BY style;
      END //`,
    mssql: `
      CREATE PROCEDURE look_up @id int, @name nvarchar(100) OUTPUT, @hits int OUTPUT AS
        SELECT @name = (SELECT name FROM beer WHERE id = @id), @hits = @hits + 1
      GO
      CREATE PROCEDURE insert_keg @litres int, @id int OUTPUT AS SET @id = @litres + 1
      GO
      CREATE PROCEDURE get_menu @total int OUTPUT AS BEGIN
        SET @total = 3
        SELECT * FROM beer ORDER BY id
        SELECT DISTINCT style FROM beer ORDER BY style
        RETURN 5
      END`,
  });

  interface Keg {
    id?: number;
    litres: number;
  }
  interface IBeers {
    lookUp(id: number, name: Out<string | null>, hits: InOut<number>): Promise<void>;
    /** @sql look_up */
    lookUpStrictly(id: number, name: Out<string>, hits: InOut<bigint>): Promise<void>;
    insertKeg(keg: Keg): Promise<void>;
    /** @sql insert_keg */
    insertKegs(kegs: Keg[]): Promise<void>;
    getMenu(total?: Out<number>): Promise<Results<Beer, string, unknown>>;
    /** @sql get_menu */
    getStatus(returnValue: Out<number>): Promise<void>;
  }
  const repo = () => db.conn.as<IBeers>();

  it('fills Out and InOut before the promise settles', async () => {
    const [name, hits] = [out<string | null>(), inOut(41)];
    await repo().lookUp(2, name, hits);
    expect([name.value, hits.value]).to.eql(['Midnight', 42]);
    await repo().lookUp(9, name, hits);
    expect([name.value, hits.value]).to.eql([null, 43]);
  });

  it('converts them to the declared type', async () => {
    const hits = inOut(41n);
    await repo().lookUpStrictly(2, out(), hits);
    expect(hits.value).to.equal(42n);
    await rejection(repo().lookUpStrictly(9, out(), hits), MappingError, 'IBeers.lookUpStrictly', 'name');
  });

  it('sends the value of an InOut that stands where an Out is declared', async () => {
    const hits = inOut(1);
    await db.conn.as<{ lookUp(id: number, hits: Out<number>): Promise<void> }>().lookUp(2, hits);
    expect(hits.value).to.equal(2);
  });

  it('fills them in a direct call', async () => {
    const parameters = { id: 2, name: out<string>(), hits: inOut(1) };
    await db.conn.execute('look_up', parameters);
    expect([parameters.name.value, parameters.hits.value]).to.eql(['Midnight', 2]);
  });

  it('merges outputs onto an inserted record, and onto each of a list', async () => {
    const kegs = [{ litres: 10 }, { litres: 20 }, { litres: 30 }] as Keg[];
    await repo().insertKeg(kegs[0]);
    await repo().insertKegs(kegs.slice(1));
    expect(kegs.map((keg) => keg.id)).to.eql([11, 21, 31]);
  });

  it('gives two recordsets and the outputs, and no third recordset', async () => {
    const total = out<number>();
    const { set1, set2, set3 } = await repo().getMenu(total);
    expect([set1, set2, set3, total.value]).to.eql([beers, ['ipa', 'stout'], [], 3]);
  });

  it('runs without an output that nobody asks for', async () => {
    expect((await repo().getMenu()).set1).to.eql(beers);
  });

  it('refuses an output of a stream, which could not be filled', async () => {
    await rejection(collect(db.conn.stream('get_menu', { total: out() })), BindingError, 'stream');
  });

  if (db.is('mssql')) {
    it('gives the return status to returnValue', async () => {
      const returnValue = out<number>();
      await repo().getStatus(returnValue);
      expect(returnValue.value).to.equal(5);
    });

    it('lets SQL text set an output', async () => {
      const total = out<number>();
      await db.conn.execute('SELECT @total = count(*) FROM beer', { total });
      expect(total.value).to.equal(3);
    });
  }

  if (db.is('postgres')) {
    it('reads each refcursor that a function returns as a recordset', async () => {
      await db.run(`
        CREATE FUNCTION two_cursors() RETURNS SETOF refcursor LANGUAGE plpgsql AS $$
        DECLARE a refcursor; b refcursor;
        BEGIN
          OPEN a FOR SELECT * FROM beer ORDER BY id; RETURN NEXT a;
          OPEN b FOR SELECT 7; RETURN NEXT b;
        END $$`);
      const { set1, set2 } = await db.conn.queryResults<Beer, number>('two_cursors');
      expect([set1, set2]).to.eql([beers, [7]]);
    });
  }
});
