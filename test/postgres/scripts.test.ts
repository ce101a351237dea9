import { expect } from 'chai';
import { BindingError, DatabaseError } from 'sqlface';
import { describeOn, dialects, rejection } from '../support/index.js';

describeOn(dialects('postgres'), 'scripts, as psql runs them', (db) => {
  it('runs statements that allow no transaction, after a byte-order mark', async () => {
    await db.run(
      '\uFEFFCREATE TABLE a (n int);;\r\nCREATE INDEX CONCURRENTLY a_n ON a (n); VACUUM a -- done; really',
    );
    expect(await db.conn.scalar<string>(`SELECT indexname FROM pg_indexes WHERE tablename = 'a'`)).to.equal(
      'a_n',
    );
  });

  it('cuts at no semicolon inside quotes, comments, parentheses or BEGIN ATOMIC', async () => {
    await db.run(String.raw`
      CREATE TABLE log (text text); CREATE TABLE "b;" (n int); /* ; /* ; */ ; */
      CREATE RULE twice AS ON INSERT TO "b;" DO (INSERT INTO log VALUES ('a;'); INSERT INTO log VALUES (E'\';'));
      CREATE PROCEDURE p() BEGIN ATOMIC
        INSERT INTO "b;" SELECT CASE WHEN true THEN 1 END;
        INSERT INTO log VALUES ($x$;$$;$x$);
      END;
      BEGIN; CALL p(); END;`);
    expect(await db.conn.query<string>('SELECT text FROM log')).to.deep.equal(['a;', "';", ';$$;']);
  });

  it("loads a dump's inline data", async () => {
    await db.run(
      "\\restrict abc\nCREATE TABLE c (n int, t text);\nCOPY c FROM stdin;\n1\tit's; $$\n2\t\\N\n\\.\nINSERT INTO c VALUES (3, '');\n\\unrestrict abc\n",
    );
    expect(await db.conn.query<string | null>('SELECT t FROM c')).to.deep.equal(["it's; $$", null, '']);
  });

  it('stops at the first error, names its line, and keeps what came before', async () => {
    const script = 'CREATE TABLE d (n int);\n\nINSERT INTO d VALUES (1 / 0);\nDROP TABLE d';
    await rejection(db.conn.script(script), DatabaseError, 'division by zero', 'line 3');
    expect(await db.conn.query('SELECT * FROM d')).to.deep.equal([]);
  });

  it("refuses psql's own commands before it runs anything", async () => {
    await rejection(
      db.conn.script('CREATE TABLE e (n int);\n\\connect other'),
      BindingError,
      '\\connect',
      'line 2',
    );
    expect(await db.conn.scalar<string | null>(`SELECT to_regclass('e')::text`)).to.equal(null);
  });

  it('fails a COPY that would wait for input', async () => {
    await rejection(db.conn.execute('COPY d FROM STDIN'), DatabaseError, 'bulkCopy');
    expect(await db.conn.scalar<number>('SELECT 1')).to.equal(1);
  });
});
