import { expect } from 'chai';
import { BindingError } from 'sqlface';
import { describeOnAll, rejection } from '../support/index.js';
import { setUpBeers, setUpBrews } from './beers.js';

describeOnAll('parameters in SQL text', (db) => {
  setUpBeers(db);
  const brews = setUpBrews(db);
  const values = async (sql: string, parameters?: unknown) =>
    Object.values((await db.conn.single<Record<string, string>>(sql, parameters))!);

  it('never replaces a name inside a longer one', async () => {
    const row = await db.conn.single<{ a: number; b: number; c: number }>(
      'SELECT @id AS a, @id2 AS b, @idList AS c',
      { id: 1, id2: 2, idList: 3 },
    );
    expect(row).to.eql({ a: 1, b: 2, c: 3 });
  });

  it('leaves strings and quoted names alone', async () => {
    const row = await db.conn.single(`SELECT 'it''s @a; ?' AS "@b", @c AS c`, { c: 'x' });
    expect(row).to.eql({ '@b': "it's @a; ?", c: 'x' });
  });

  it('leaves comments alone, and opens no string in one', async () => {
    expect(await values("SELECT @a AS a -- isn't @b\n, @c AS c", { a: 'x', c: 'y' })).to.eql(['x', 'y']);
    expect(await values("SELECT /* isn't; @b */ @a AS a -- the end", { a: 'x' })).to.eql(['x']);
  });

  it('sends a value as a value, whatever it holds', async () => {
    const name = `'); DROP TABLE brew; -- @name $1 ? \\' "`;
    await db.conn.execute('INSERT INTO brew (name) VALUES (@name)', { name });
    expect(await brews.names()).to.eql([name]);
  });

  it('refuses an unknown name', async () => {
    await rejection(values('SELECT @known, @unknown', { known: 1 }), BindingError, '@unknown');
  });

  it('runs several statements, each with its parameters', async () => {
    const names = await db.conn.query<string>(
      `INSERT INTO brew (name) VALUES (@first);;
       INSERT INTO brew (name, stage) VALUES (@second, @first);
       SELECT name FROM brew WHERE @first IN (name, stage) ORDER BY id; -- done`,
      { first: 'a', second: 'b' },
    );
    expect(names).to.eql(['a', 'b']);
  });

  it('serves an optional filter, given or not', async () => {
    const sql =
      'SELECT count(*) FROM beer WHERE (@style IS NULL OR style = @style) AND (@id IS NULL OR id > @id)';
    expect(await db.conn.scalar<number>(sql, { style: null, id: null })).to.equal(3);
    expect(await db.conn.scalar<number>(sql, { style: 'ipa', id: null })).to.equal(2);
    expect(await db.conn.scalar<number>(sql, { style: 'ipa', id: 1 })).to.equal(1);
  });

  it('pages with parameters', async () => {
    const page = db.pick({
      mssql: 'OFFSET @skip ROWS FETCH NEXT @take ROWS ONLY',
      other: 'LIMIT @take OFFSET @skip',
    });
    expect(
      await db.conn.query<number>(`SELECT id FROM beer ORDER BY id ${page}`, { skip: 1, take: 1 }),
    ).to.eql([2]);
  });

  it('computes with parameters', async () => {
    expect(await db.conn.scalar<number>('SELECT @a + @b', { a: 1, b: 2 })).to.equal(3);
    expect(await db.conn.scalar<number>('SELECT id * @factor FROM beer WHERE id = 3', 1.5)).to.equal(4.5);
  });

  it('reads a table that gains a column while the program runs', async () => {
    await db.run('CREATE TABLE growing (a int)', 'INSERT INTO growing VALUES (1)');
    const read = () => db.conn.query('SELECT * FROM growing WHERE a = @a', { a: 1 });
    expect(await read()).to.eql([{ a: 1 }]);
    await (await db.connect()).execute('ALTER TABLE growing ADD b int');
    expect(await read()).to.eql([{ a: 1, b: null }]);
  });

  if (db.is('postgres')) {
    it('keeps operators that hold an @', async () => {
      const sql = `SELECT name FROM (SELECT '{"by":"@name"}'::jsonb AS tags, 'x' AS name) t
                   WHERE tags @> '{"by":"@name"}' AND '{}' <@ tags AND tags ? 'by' AND name = @name
                   AND to_tsvector('cat') @@to_tsquery('cat') AND @ -1 = 1`;
      expect(await values(sql, { name: 'x' })).to.eql(['x']);
    });

    it('reads <@ before a name as a parameter, and says how to get the operator', async () => {
      expect(await db.conn.scalar<boolean>('SELECT 1<@most', { most: 2 })).to.equal(true);
      expect(await db.conn.scalar<boolean>('SELECT ARRAY[1]<@ARRAY[1, 2]')).to.equal(true);
      await rejection(
        values('SELECT n<@tags FROM (SELECT ARRAY[1] n, ARRAY[1] tags) t'),
        BindingError,
        '"<@"',
      );
    });

    it('keeps casts and slices', async () => {
      const sql =
        'SELECT @when::date AS day, list[1:2], list[@at] AS one FROM (SELECT ARRAY[7, 8, 9] AS list) t';
      const row = await db.conn.single<{ day: string; list: number[]; one: number }>(sql, {
        when: '2024-03-10',
        at: 3,
      });
      expect(row).to.eql({ day: '2024-03-10', list: [7, 8], one: 9 });
    });

    it('skips dollar quotes, escape strings and nested comments', async () => {
      const sql = String.raw`SELECT $$@a;$$ a, $t$ $$ @b $t$ b, E'\'@c' c, '\' d, /* /* @e */ @f */ @g g`;
      expect(await values(sql, { g: 'x' })).to.eql(['@a;', ' $$ @b ', "'@c", '\\', 'x']);
    });
  }

  if (db.is('mssql')) {
    it('binds no variable that the text declares', async () => {
      expect(await db.conn.scalar<number>('DECLARE @n int = 2; SELECT @n * @factor', { factor: 4 })).to.equal(
        8,
      );
      const many = `DECLARE @a decimal(5, 1) = @seed, @b int
                    DECLARE @t TABLE (n int, m int)
                    SELECT @b = 2
                    SELECT @a * @b, @seed`;
      expect(await db.conn.scalar<number>(many, { seed: 3 })).to.equal(6);
    });

    it('skips globals and bracketed names', async () => {
      const row = await db.conn.single('SELECT @@TRANCOUNT AS [@a, @b], @c AS c', { c: 'x' });
      expect(row).to.eql({ '@a, @b': 0, c: 'x' });
    });

    it('tells the parameter names of an EXEC from its values', async () => {
      await db.run('CREATE PROCEDURE add_up @a int, @b int AS SELECT @a + @b');
      expect(await db.conn.scalar<number>('EXEC add_up @a = @x, @b = @b', { x: 1, b: 2 })).to.equal(3);
    });
  }

  if (db.is('mysql')) {
    it('binds no variable that the text sets', async () => {
      expect(await db.conn.scalar<number>('SET @n = 2, @m = @k; SELECT @n * @m', { k: 4 })).to.equal(8);
      expect(await db.conn.scalar<number>('SELECT (@n := 2) * @factor', { factor: 4 })).to.equal(8);
      expect(await db.conn.scalar<number>('SELECT 2, @k INTO @n, @m; SELECT @n * @m', { k: 4 })).to.equal(8);
    });

    it('skips globals, backticks, escapes and hash comments', async () => {
      const sql = "SELECT @@session.autocommit AS `@a`, 'it\\'s @b' AS b # isn't @c\n, 1--@d AS d";
      expect(await values(sql, { d: 1 })).to.eql(['1', "it's @b", '2']);
    });
  }

  if (db.is('sqlite')) {
    it('skips bracketed and backticked names', async () => {
      expect(await db.conn.single('SELECT 1 AS [@a], 2 AS `@b`, @c AS c', 3)).to.eql({
        '@a': 1,
        '@b': 2,
        c: 3,
      });
    });
  }
});
