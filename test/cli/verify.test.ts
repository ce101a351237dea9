import { expect } from 'chai';
import { contract, type Out, type Results } from 'sqlface';
import { describeOn, describeOnAll, dialects } from '../support/index.js';

interface Beer {
  id: number;
  name: string;
}

describeOnAll('verify', (db) => {
  db.setUp('CREATE TABLE beer (id int NOT NULL, name varchar(50) NOT NULL)');
  const errorsOf = (findings) =>
    findings.filter(({ severity }) => severity === 'error').map(({ method, code }) => [method, code]);

  it('returns no finding for a repository that fits', async () => {
    interface IFits {
      /** @sql SELECT id, name FROM beer WHERE name = @name */
      find(name: string, signal?: AbortSignal): Promise<Beer[]>;
      /** @sql SELECT id, name FROM beer */
      all(): AsyncIterable<Beer>;
    }
    expect(await db.conn.verify<IFits>()).to.deep.equal([]);
  });

  it('returns every fault of a method, and goes on to the next', async () => {
    interface IFaulty {
      /** @sql SELECT id FROM beer WHERE name = @name */
      find(nmae: string): Promise<Beer[]>;
      /** @sql SELECT id FROM absent */
      broken(): Promise<number[]>;
      /** @sql SELECT id FROM beer */
      ids(): Promise<Date[]>;
    }
    expect(errorsOf(await db.conn.verify(contract<IFaulty>()))).to.deep.equal([
      ['IFaulty.find', 'MISSING_ARGUMENT'],
      ['IFaulty.find', 'UNUSED_ARGUMENT'],
      ['IFaulty.find', 'MISSING_COLUMN'],
      ['IFaulty.broken', 'DATABASE_OTHER'],
      ['IFaulty.ids', 'TYPE_MISMATCH'],
    ]);
  });

  it('lists an argument with no declared members as unchecked', async () => {
    interface IOpen {
      /** @sql SELECT id, name FROM beer WHERE name = @name */
      find(filter: Record<string, unknown>): Promise<Beer[]>;
    }
    const findings = await db.conn.verify<IOpen>();
    expect(findings.map(({ severity }) => severity)).to.deep.equal(['unchecked']);
  });
});

describeOn(dialects('postgres'), 'verify, on what only PostgreSQL can describe or hide', (db) => {
  db.setUp(`
    CREATE TABLE beer (id int NOT NULL, name text NOT NULL);
    CREATE TABLE glass (beer_id int NOT NULL, size int NOT NULL);
    CREATE FUNCTION dynamic() RETURNS refcursor LANGUAGE plpgsql AS $$
      DECLARE c refcursor; BEGIN OPEN c FOR SELECT 1; RETURN c; END $$;
    CREATE PROCEDURE count_beers(OUT total int) LANGUAGE sql AS 'SELECT 1'`);

  it('lists the rows of a refcursor as unchecked, never as passed', async () => {
    interface IDynamic {
      dynamic(): Promise<Beer[]>;
    }
    const [finding, ...others] = await db.conn.verify<IDynamic>();
    expect(finding).to.include({ severity: 'unchecked', method: 'IDynamic.dynamic' });
    expect(others).to.deep.equal([]);
  });

  it('checks children, later recordsets, merged rows and outputs', async () => {
    interface Glass {
      size: number;
      rim: string;
    }
    interface Served extends Beer {
      glasses: Glass[];
    }
    interface IDeep {
      /**
       * @recordset 1 Glass child
       * @sql SELECT * FROM beer; SELECT * FROM glass
       */
      served(): Promise<Served[]>;
      /** @sql SELECT * FROM beer */
      page(): Promise<Results<Beer, number>>;
      /** @sql INSERT INTO beer VALUES (1, @name) RETURNING id */
      insertBeers(beers: { id?: Date; name: string }[]): Promise<void>;
      countBeers(total: Out<Date>): Promise<void>;
    }
    const findings = await db.conn.verify<IDeep>();
    expect(findings.map(({ method, severity, code }) => [method, severity, code])).to.deep.equal([
      ['IDeep.served', 'error', 'MISSING_COLUMN'],
      ['IDeep.page', 'warning', 'MISSING_RECORDSET'],
      ['IDeep.insertBeers', 'error', 'TYPE_MISMATCH'],
      ['IDeep.countBeers', 'error', 'TYPE_MISMATCH'],
    ]);
    expect(findings[0].message).to.include('The leading column "beer_id" was taken as the reference');
    expect(await db.conn.query('SELECT * FROM beer')).to.deep.equal([]);
  });
});
