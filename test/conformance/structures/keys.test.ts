import { expect } from 'chai';
import { MappingError, returns, Serializer, some, together } from 'sqlface';
import { describeOnAll, rejection } from '../../support/index.js';

export class Code {
  readonly #value: number;
  constructor(value: number) {
    this.#value = value;
  }
  read() {
    return this.#value;
  }
}

export class Coded {
  @Serializer<Code>({ read: (value) => new Code(Number(value)), write: (code) => code.read() })
  id!: Code;
  notes: string[] = [];
}

const GUID = '6f9619ff-8b86-d011-b42d-00c04fc964ff';

describeOnAll('children: keys', (db) => {
  const { string, timestamp, bytes, uuid } = db.types;
  db.setUp(
    `CREATE TABLE lot (n int, a ${string}, b ${string}, big bigint, at ${timestamp}, raw ${bytes}, guid ${uuid})`,
  );
  before(async () => {
    const sql = 'INSERT INTO lot VALUES (@n, @a, @b, @big, @at, @raw, @guid)';
    const other = GUID.replace('6', '7');
    await db.conn.execute(sql, {
      n: 1,
      a: 'a-b',
      b: 'c',
      big: 9007199254740992n,
      at: new Date(1001),
      raw: Buffer.of(1, 255),
      guid: GUID,
    });
    await db.conn.execute(sql, {
      n: 2,
      a: 'a',
      b: 'b-c',
      big: 9007199254740993n,
      at: new Date(1002),
      raw: Buffer.of(1, 254),
      guid: other,
    });
  });

  interface Lot<Key> {
    id: Key;
    notes: number[];
  }
  const byColumn = (column: string) =>
    `SELECT ${column} AS id FROM lot ORDER BY n; SELECT ${column}, n FROM lot`;
  const notesOf = (lots: { notes: unknown[] }[]) => lots.map((lot) => lot.notes);
  const numbers = some<number>();

  it('compares dates, bytes, GUIDs and big integers by value', async () => {
    for (const [column, structure] of [
      ['at', returns(some<Lot<Date>>()).thenChildren(numbers)],
      ['at', returns(some<Lot<string>>()).thenChildren(numbers)],
      ['raw', returns(some<Lot<Buffer>>()).thenChildren(numbers)],
      ['guid', returns(some<Lot<string>>()).thenChildren(numbers)],
      ['big', returns(some<Lot<bigint>>()).thenChildren(numbers)],
      ['big', returns(some<Lot<string>>()).thenChildren(numbers)],
    ] as const) {
      expect(notesOf(await db.conn.query<Lot<unknown>[]>(byColumn(column), {}, structure)), column).to.eql([
        [1],
        [2],
      ]);
    }
  });

  it('folds a join by such keys too', async () => {
    for (const column of ['at', 'raw', 'guid', 'big']) {
      const sql = `SELECT l.${column} AS id, r.n FROM lot l CROSS JOIN lot r ORDER BY r.n, l.n`;
      const lots = await db.conn.query(sql, {}, returns(together<Lot<unknown>, number>()));
      expect(notesOf(lots), column).to.eql([
        [1, 2],
        [1, 2],
      ]);
    }
  });

  it('matches a GUID in either case, but no other text', async () => {
    const sql = `SELECT '${GUID}' AS id UNION ALL SELECT 'abc'; SELECT '${GUID.toUpperCase()}' AS k, 1 AS n UNION ALL SELECT 'ABC', 2`;
    expect(notesOf(await db.conn.query(sql, {}, returns(some<Lot<string>>()).thenChildren(numbers)))).to.eql([
      [1],
      [],
    ]);
  });

  it('matches 1 with 1n and with "1", but not with "01"', async () => {
    type Note<Key> = { parentId: Key };
    type Parent<Key> = { id: number; notes: Note<Key>[] };
    const big = returns(some<Parent<bigint>>()).thenChildren(some<Note<bigint>>());
    const text = returns(some<Parent<string>>()).thenChildren(some<Note<string>>());
    expect(notesOf(await db.conn.query('SELECT 1 AS id; SELECT 1 AS parent_id', {}, big))).to.eql([
      [{ parentId: 1n }],
    ]);
    const sql = "SELECT 1 AS id; SELECT '1' AS parent_id UNION ALL SELECT '01'";
    expect(notesOf(await db.conn.query(sql, {}, text))).to.eql([[{ parentId: '1' }]]);
  });

  it('matches nothing with NULL, and matches 0', async () => {
    const sql = 'SELECT 0 AS id UNION ALL SELECT NULL; SELECT 0 AS k, 1 AS n UNION ALL SELECT NULL, 2';
    const nullable = await db.conn.query(sql, {}, returns(some<Lot<number | null>>()).thenChildren(numbers));
    const optional = await db.conn.query(
      sql,
      {},
      returns(some<Lot<number | undefined>>()).thenChildren(numbers),
    );
    expect([notesOf(nullable), notesOf(optional)]).to.eql([
      [[1], []],
      [[1], []],
    ]);
  });

  it('compares a key that a serializer made as the database holds it', async () => {
    const sql = 'SELECT n AS id FROM lot ORDER BY n; SELECT n, a FROM lot';
    const lots = await db.conn.query(sql, {}, returns(some<Coded>()).thenChildren(some<string>()));
    expect(notesOf(lots)).to.eql([['a-b'], ['a']]);
  });

  it('refuses a key whose value it cannot see', async () => {
    const structure = returns(some<Lot<number>>()).thenChildren(numbers, {
      id: (lot) => new Code(Number(lot.id)),
    });
    await rejection(db.conn.query(byColumn('n'), {}, structure), MappingError, 'no visible members');
  });

  describe('composite', () => {
    interface Note {
      n: number;
      a: string;
      b: string;
    }
    interface Pair {
      a: string;
      b: string;
      notes: Note[];
    }
    const SQL = 'SELECT a, b FROM lot ORDER BY n; SELECT n, b, a FROM lot';
    const nsOf = (pairs: { notes: { n: number }[] }[]) =>
      pairs.map((pair) => pair.notes.map((note) => note.n));

    it('tells ("a-b", "c") from ("a", "b-c"), by tags and by functions', async () => {
      interface IRepo {
        /**
         * @sql SELECT a, b FROM lot ORDER BY n; SELECT n, b, a FROM lot
         * @recordset 1 Note id=a,b groupBy=a,b
         */
        both(): Promise<Pair[]>;
        /**
         * @sql SELECT a, b FROM lot ORDER BY n; SELECT n, b, a FROM lot
         * @recordset 1 Note id=a,b
         */
        namesakes(): Promise<Pair[]>;
        /**
         * @sql SELECT a, b, n, a, b FROM lot ORDER BY n
         * @recordset 0 Pair, Note together id=a,b
         */
        joined(): Promise<Pair[]>;
      }
      const repo = db.conn.as<IRepo>();
      const pairs = returns(some<Pair>());
      for (const result of [
        await repo.both(),
        await repo.namesakes(),
        await repo.joined(),
        await db.conn.query(SQL, {}, pairs.thenChildren(some<Note>(), { id: (pair) => [pair.a, pair.b] })),
        await db.conn.query(
          SQL,
          {},
          pairs.thenChildren(
            some<Note>().groupBy(({ b, a }) => ({ b, a })),
            { id: ({ a, b }) => ({ a, b }) },
          ),
        ),
      ]) {
        expect(nsOf(result)).to.eql([[1], [2]]);
      }
    });

    it('pairs marked members by their order', async () => {
      interface Child {
        n: number;
        /** @parentRecordId 2 */
        y: string;
        /** @parentRecordId 1 */
        x: string;
      }
      interface Parent {
        /** @recordId 1 */
        a: string;
        /** @recordId 2 */
        b: string;
        notes: Child[];
      }
      const sql = 'SELECT a, b FROM lot ORDER BY n; SELECT n, b AS y, a AS x FROM lot';
      expect(nsOf(await db.conn.query(sql, {}, returns(some<Parent>()).thenChildren(some<Child>())))).to.eql([
        [1],
        [2],
      ]);
    });

    it('takes as many leading columns as the key has, and none where there is no parent', async () => {
      type Parent = { a: string; b: string; notes: number[] };
      const structure = returns(some<Parent>()).thenChildren(numbers, { id: (one) => [one.a.trim(), one.b] });
      const sql = 'SELECT a, b FROM lot WHERE n > @after ORDER BY n; SELECT a, b, n FROM lot';
      expect(await db.conn.query(sql, { after: 2 }, structure)).to.eql([]);
      expect(notesOf(await db.conn.query(sql, { after: 0 }, structure))).to.eql([[1], [2]]);
    });

    it('refuses a key and a reference of different lengths', async () => {
      const structure = returns(some<Pair>()).thenChildren(
        some<Note>().groupBy((note) => note.a),
        { id: (pair) => [pair.a, pair.b] },
      );
      await rejection(db.conn.query(SQL, {}, structure), MappingError, 'has 2 parts', 'by 1');
    });
  });
});
