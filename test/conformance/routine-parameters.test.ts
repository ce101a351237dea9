import { expect } from 'chai';
import { BindingError, ColumnMapping } from 'sqlface';
import { describeOn, rejection, routine, withRoutines } from '../support/index.js';

describeOn(withRoutines, "a routine's parameters", (db) => {
  db.setUp(
    routine('subtract(a int, b int)', 'SELECT @a - @b', 'int'),
    routine('echo_name(p_name varchar(20))', 'SELECT @p_name', 'text'),
    {
      postgres: `CREATE FUNCTION twice(n int) RETURNS int LANGUAGE sql AS 'SELECT n * 2'`,
      mysql: 'CREATE FUNCTION twice(n int) RETURNS int DETERMINISTIC RETURN n * 2',
      mssql: 'CREATE FUNCTION twice(@n int) RETURNS int AS BEGIN RETURN @n * 2 END',
    },
    'CREATE TABLE noted (n int)',
    routine('note(n int)', 'INSERT INTO noted VALUES (@n)'),
  );

  interface ISums {
    subtract(b: number | null, a?: number): Promise<number | null>;
    /** @sql subtract */
    fromMembers(pair: { a: number; b: number; unused: string }, context: { user: string }): Promise<number>;
    /** @sql subtract */
    tooFew(a: number): Promise<number>;
    /** @sql subtract */
    tooMany(a: number, b: number, style: string): Promise<number>;
    echoName(name: string): Promise<string>;
    twice(n: number): Promise<number>;
    note(n: number): Promise<void>;
  }
  const sums = () => db.conn.as<ISums>();

  it('are bound by name, whatever the order', async () => {
    expect(await sums().subtract(1, 10)).to.equal(9);
    expect(await db.conn.scalar<number>('subtract', { b: 1, a: 10 })).to.equal(9);
  });

  it('come from members, and leave unused members and objects alone', async () => {
    expect(await sums().fromMembers({ a: 10, b: 1, unused: 'x' }, { user: 'me' })).to.equal(9);
  });

  it('take null as NULL', async () => {
    expect(await sums().subtract(null, 10)).to.equal(null);
  });

  it('must be given where there is no default', async () => {
    await rejection(sums().tooFew(1), BindingError, 'ISums.tooFew', '"b"');
    await rejection(sums().subtract(1), BindingError, 'ISums.subtract', '"a"');
  });

  it('refuse a fraction for an integer, which the server might round', async () => {
    await rejection(sums().twice(1.5), BindingError, 'ISums.twice', '"n"');
  });

  it('must take every argument', async () => {
    await rejection(sums().tooMany(1, 2, 'ipa'), BindingError, 'ISums.tooMany', 'style');
  });

  it('show the rule that removes their prefix, which then works', async () => {
    await rejection(sums().echoName('x'), BindingError, 'removePrefixes', 'p_');
    const mapping = new ColumnMapping();
    mapping.parameters.removePrefixes('p_');
    expect(await (await db.connect({ mapping })).as<ISums>().echoName('x')).to.equal('x');
  });

  it('work alike for functions and procedures', async () => {
    expect(await sums().twice(4)).to.equal(8);
    expect(await db.conn.scalar<number>('twice', 5)).to.equal(10);
    await sums().note(3);
    expect(await db.conn.query<number>('SELECT n FROM noted')).to.eql([3]);
  });

  describe('when the routine changes while the program runs', () => {
    async function replace(signature: string, body: string) {
      const other = await db.connect();
      await other.script(`DROP ${db.is('postgres') ? 'FUNCTION' : 'PROCEDURE'} IF EXISTS changing`);
      await other.script(db.pick(routine(signature, body, 'int')));
      await other.close();
    }
    beforeEach(async () => {
      await replace('changing(a int)', 'SELECT @a');
      expect(await db.conn.scalar<number>('changing', { a: 10, b: 1 })).to.equal(10);
    });

    it('are read again after it gains one', async () => {
      await replace('changing(a int, b int)', 'SELECT @a - @b');
      expect(await db.conn.scalar<number>('changing', { a: 10, b: 1 })).to.equal(9);
    });

    it('are read again for an argument that is new', async () => {
      await replace('changing(a int, c int)', 'SELECT @a - @c');
      const repo = db.conn.as<{ changing(a: number, c: number): Promise<number> }>();
      expect(await repo.changing(10, 2)).to.equal(8);
    });
  });

  if (db.is('postgres', 'mssql')) {
    describe('with defaults', () => {
      db.setUp({
        postgres: `CREATE FUNCTION pour(size int = 500, head int = 20) RETURNS int LANGUAGE sql AS 'SELECT size + head'`,
        mssql: 'CREATE PROCEDURE pour @size int = 500, @head int = 20 AS SELECT @size + @head',
      });
      interface IPours {
        pour(size?: number | null, head?: number): Promise<number | null>;
        pourAsync(head: number): Promise<number>;
      }

      it('do not stand in for a member that misses them by a prefix', async () => {
        await db.run(routine(`by_style(p_style varchar(9) = 'all')`, 'SELECT @p_style', 'text'));
        expect(await db.conn.scalar<string>('by_style', { other: 1 })).to.equal('all');
        await rejection(db.conn.scalar<string>('by_style', { style: 'ipa' }), BindingError, 'removePrefixes');
      });

      it('are left out when absent or undefined, and not when null', async () => {
        const pours = db.conn.as<IPours>();
        expect(await pours.pour()).to.equal(520);
        expect(await pours.pour(undefined, 1)).to.equal(501);
        expect(await pours.pour(300)).to.equal(320);
        expect(await pours.pour(null)).to.equal(null);
        expect(await pours.pourAsync(2)).to.equal(502);
        expect(await db.conn.scalar<number>('pour', { size: undefined, head: 3 })).to.equal(503);
      });
    });
  }

  if (db.is('postgres')) {
    describe('on PostgreSQL', () => {
      db.setUp(`
        CREATE FUNCTION nameless(int, int) RETURNS int LANGUAGE sql AS 'SELECT $1 - $2';
        CREATE FUNCTION find(id int) RETURNS text LANGUAGE sql AS $$ SELECT 'by id' $$;
        CREATE FUNCTION find(name text) RETURNS text LANGUAGE sql AS $$ SELECT 'by name' $$;
        CREATE FUNCTION find(name text, style text) RETURNS text LANGUAGE sql AS $$ SELECT 'by both' $$;
      `);
      interface IFinds {
        nameless(from: number, take: number): Promise<number>;
        find(id: number): Promise<string>;
        findAsync(name: string, style?: string): Promise<string>;
      }

      it('take the arguments by position when unnamed', async () => {
        expect(await db.conn.as<IFinds>().nameless(10, 1)).to.equal(9);
      });

      it('pick the overload that the arguments fill', async () => {
        expect(await db.conn.as<IFinds>().find(1)).to.equal('by id');
        expect(await db.conn.as<IFinds>().findAsync('x', 'y')).to.equal('by both');
        expect(await db.conn.as<IFinds>().findAsync('x')).to.equal('by name');
        expect(await db.conn.scalar<string>('find', { name: 'x' })).to.equal('by name');
        expect(await db.conn.scalar<string>('find', { name: 'x', style: 'y' })).to.equal('by both');
        await rejection(db.conn.scalar<string>('find', { other: 1 }), BindingError, 'find');
      });
    });
  }
});
