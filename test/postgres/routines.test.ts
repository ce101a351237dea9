import { expect } from 'chai';
import { BindingError, inOut, type InOut, out, type Out } from 'sqlface';
import { describeOn, dialects, rejection } from '../support/index.js';

interface Item {
  id: number;
  label: string | null;
}

interface IRoutines {
  findItem(itemId: number): Promise<Item | null>;
  listItems(): Promise<Item[]>;
  /** @sql list_items */
  streamItems(): AsyncIterable<Item>;
  joinAll(a: string, b?: string, c?: string): Promise<string>;
  subtract(left: number, right?: number): Promise<number>;
  total(amounts: number[]): Promise<number>;
  divide(a: number, b: number, quotient: Out<number>, remainder: Out<number>): Promise<void>;
  /** @sql divide */
  divided(a: number, b: number): Promise<{ quotient: number; remainder: number }>;
  bump(counter: InOut<number>, before: Out<string>): Promise<void>;
  doNothing(): Promise<number>;
  twoCursors(): Promise<[Item[], number[]]>;
  namedCursors(count: Out<number>): Promise<[number[], number[], string[]]>;
  manyRows(): AsyncIterable<number>;
  echoPairs(pairs: Item[]): Promise<Item[]>;
  echoPair(pair: Item): Promise<Item>;
  commitEach(count: number): Promise<void>;
}

describeOn(dialects('postgres'), 'functions and procedures', (db) => {
  db.setUp(`
    CREATE TABLE item (id int NOT NULL, label text);
    INSERT INTO item VALUES (1, 'one'), (2, NULL);
    CREATE TYPE pair AS (label text, id int);
    CREATE TYPE mood AS ENUM ('sad', 'so so');
    CREATE DOMAIN score AS int CHECK (VALUE >= 0);
    CREATE FUNCTION find_item(item_id int) RETURNS item LANGUAGE sql AS 'SELECT * FROM item WHERE id = item_id';
    CREATE FUNCTION list_items() RETURNS TABLE (id int, label text) LANGUAGE sql AS 'SELECT * FROM item WHERE id < 3';
    CREATE FUNCTION join_all(a char(3), b text = 'B', c text = 'C') RETURNS text LANGUAGE sql AS 'SELECT a || b || c';
    CREATE FUNCTION subtract(int, int = 1) RETURNS int LANGUAGE sql AS 'SELECT $1 - $2';
    CREATE FUNCTION total(base int = 100, VARIADIC amounts int[] = '{}') RETURNS int LANGUAGE sql
      AS 'SELECT base + sum(n) FROM unnest(amounts) n';
    CREATE FUNCTION divide(OUT quotient int, a int, b int, OUT remainder int) LANGUAGE sql AS 'SELECT a / b, a % b';
    CREATE PROCEDURE bump(INOUT counter int, OUT before text) LANGUAGE sql AS 'SELECT counter + 1, counter::text';
    CREATE FUNCTION do_nothing() RETURNS void LANGUAGE sql AS '';
    CREATE FUNCTION two_cursors() RETURNS SETOF refcursor LANGUAGE plpgsql AS $$
      DECLARE a refcursor := 'first "one"'; b refcursor;
      BEGIN OPEN a FOR SELECT * FROM item WHERE id = 1; RETURN NEXT a; OPEN b FOR SELECT 7; RETURN NEXT b; END $$;
    CREATE PROCEDURE named_cursors(INOUT a refcursor, OUT unopened refcursor, OUT b refcursor, OUT count int)
      LANGUAGE plpgsql AS $$ BEGIN OPEN a FOR SELECT 1; OPEN b FOR SELECT 'b'; count := 2; END $$;
    CREATE FUNCTION many_rows(rows refcursor) RETURNS refcursor LANGUAGE plpgsql
      AS $$ BEGIN OPEN rows FOR SELECT generate_series(1, 1200); RETURN rows; END $$;
    CREATE FUNCTION echo_pairs(pairs pair[]) RETURNS SETOF pair LANGUAGE sql AS 'SELECT * FROM unnest(pairs)';
    CREATE FUNCTION echo_pair(pair pair) RETURNS pair LANGUAGE sql AS 'SELECT pair';
    CREATE FUNCTION echo_types(moods mood[], score score, doc jsonb)
      RETURNS TABLE (all_moods mood[], scores score[], same jsonb) LANGUAGE sql AS 'SELECT moods, ARRAY[score], doc';
    CREATE FUNCTION echo_any(value anyelement) RETURNS anyelement LANGUAGE sql AS 'SELECT value';
    CREATE FUNCTION area(side int) RETURNS int LANGUAGE sql AS 'SELECT side * side';
    CREATE FUNCTION area(width int, height int) RETURNS int LANGUAGE sql AS 'SELECT width * height';
    CREATE FUNCTION length(beer text, extra int) RETURNS int LANGUAGE sql AS 'SELECT extra';
    CREATE SCHEMA "Odd ""One""";
    CREATE FUNCTION "Odd ""One"""."Größe Ä"("the ""n""" int) RETURNS int LANGUAGE sql AS 'SELECT $1';
    CREATE PROCEDURE commit_each(count int) LANGUAGE plpgsql
      AS $$ BEGIN FOR n IN 1..count LOOP INSERT INTO item VALUES (100); COMMIT; END LOOP; END $$`);

  let routines: IRoutines;
  before(() => void (routines = db.conn.as<IRoutines>()));

  async function all<T>(rows: AsyncIterable<T>) {
    const list: T[] = [];
    for await (const row of rows) list.push(row);
    return list;
  }

  it('reads a row, no row, and a table', async () => {
    expect(await routines.findItem(2)).to.deep.equal({ id: 2, label: null });
    expect(await routines.findItem(9)).to.equal(null);
    expect(await routines.listItems()).to.have.length(2);
    expect(await all(routines.streamItems())).to.deep.equal(await routines.listItems());
  });

  it('leaves any parameter to its default', async () => {
    expect(await routines.joinAll('abc', undefined, 'c')).to.equal('abcBc');
    expect(await routines.subtract(5)).to.equal(4);
    expect(await routines.subtract(5, 3)).to.equal(2);
  });

  it('passes a list to a variadic parameter', async () => {
    expect(await db.conn.scalar<number>('total', { base: 0, amounts: [1, 2] })).to.equal(3);
    expect(await db.conn.scalar<number | null>('total', { base: 5 })).to.equal(null);
    await rejection(routines.total([1, 2]), BindingError, 'base', 'variadic');
  });

  it('gives outputs as outputs and as the row', async () => {
    const [quotient, remainder, counter, before] = [out<number>(), out<number>(), inOut(4), out<string>()];
    await routines.divide(7, 2, quotient, remainder);
    await routines.bump(counter, before);
    expect([quotient.value, remainder.value, counter.value, before.value]).to.deep.equal([3, 1, 5, '4']);
    expect(await routines.divided(7, 2)).to.deep.equal({ quotient: 3, remainder: 1 });
  });

  it('has no recordset for a void function', async () => {
    expect(await routines.doNothing()).to.equal(0);
    expect(await db.conn.query('do_nothing')).to.deep.equal([]);
  });

  it('reads each refcursor as a recordset, inside a transaction or not', async () => {
    const check = async () =>
      expect(await routines.twoCursors()).to.deep.equal([[{ id: 1, label: 'one' }], [7]]);
    await check();
    await db.conn.transaction(() => check().then(check));
    const count = out<number>();
    expect(await routines.namedCursors(count)).to.deep.equal([[1], [], ['b']]);
    expect(count.value).to.equal(2);
    expect(await all(routines.manyRows())).to.have.length(1200);
  });

  it('passes composites, with their attributes by name', async () => {
    const pairs = [
      { id: 1, label: '("a",\\ b)' },
      { id: 2, label: '' },
      { id: 3, label: null },
    ];
    expect(await routines.echoPairs(pairs)).to.deep.equal(pairs);
    expect(await routines.echoPairs([])).to.deep.equal([]);
    expect(await routines.echoPair(pairs[0])).to.deep.equal(pairs[0]);
  });

  it('follows a composite that gains an attribute', async () => {
    await routines.echoPairs([{ id: 1, label: 'a' }]);
    await db.run('ALTER TYPE pair ADD ATTRIBUTE more int');
    expect(await routines.echoPairs([{ id: 1, label: 'a' }])).to.deep.equal([{ id: 1, label: 'a' }]);
  });

  it('passes and reads enums, domains and JSON', async () => {
    for (let run = 0; run < 3; run++) {
      const row = await db.conn.single('echo_types', { moods: ['so so', 'sad'], score: 3, doc: [{ a: 1 }] });
      expect(row).to.deep.equal({ all_moods: ['so so', 'sad'], scores: [3], same: [{ a: 1 }] });
    }
  });

  it('lets the value decide a polymorphic type', async () => {
    for (const value of [1, 'a', true])
      expect(await db.conn.scalar<unknown>('echo_any', { value })).to.equal(value);
  });

  it('picks the overload that the arguments fill', async () => {
    expect(await db.conn.scalar<number>('area', { side: 3 })).to.equal(9);
    expect(await db.conn.scalar<number>('area', { width: 3, height: 4 })).to.equal(12);
  });

  it("prefers a user's function to the server's, and finds the server's too", async () => {
    expect(await db.conn.scalar<number>('length', { beer: 'x', extra: 9 })).to.equal(9);
    expect(await db.conn.scalar<number>('pi')).to.equal(Math.PI);
  });

  it('quotes names, and matches them in any case', async () => {
    expect(await db.conn.scalar<number>('"odd ""one"""."größe ä"', 5)).to.equal(5);
    await rejection(db.conn.scalar<number>('"Größe Ä"', 5), BindingError, 'Größe');
  });

  it('lets a procedure commit', async () => {
    await routines.commitEach(2);
    expect(await db.conn.scalar<number>('SELECT count(*) FROM item WHERE id = 100')).to.equal(2);
  });
});
