import { expect } from 'chai';
import { BindingError, MappingError } from 'sqlface';
import { describeOnAll, rejection } from '../support/index.js';
import { stored } from './stored.js';

export class Tree {
  constructor(
    readonly n: number,
    readonly branches: Tree[] = [],
  ) {}
}

describeOnAll('values: enums and unions', (db) => {
  enum Size {
    Half = 1,
    Pint = 2,
  }
  enum Style {
    Ipa = 'ipa',
  }

  it('reads the values of the type', async () => {
    const row = await db.conn.single<{
      size: Size;
      style: Style;
      stars: 1 | 2 | 3;
      state: 'on' | 'off' | null;
    }>("SELECT count(*) AS size, 'ipa' AS style, 3 AS stars, NULL AS state");
    expect(row).to.eql({ size: Size.Half, style: Style.Ipa, stars: 3, state: null });
  });

  it('refuses any other value', async () => {
    await rejection(db.conn.scalar<Size>('SELECT 3 AS size'), MappingError, 'size');
    await rejection(db.conn.scalar<Style>("SELECT 'IPA' AS style"), MappingError, 'style');
    await rejection(db.conn.query<{ state: 'on' | 'off' }>("SELECT 'dim' AS state"), MappingError, 'state');
  });

  it('ignores the padding of a char column', async () => {
    expect(await db.conn.scalar<Style>(await stored(db, 'char(8)', "'ipa'"))).to.equal(Style.Ipa);
  });

  it('gives a union of primitives the one that the column holds', async () => {
    const row = await db.conn.single<{ a: string | number; b: string | number }>("SELECT 1 AS a, '1' AS b");
    expect(row).to.eql({ a: 1, b: '1' });
  });
});

describeOnAll('values: JSON', (db) => {
  interface Recipe {
    hops: string[];
    water: { litres: number };
    note?: string;
  }
  const recipe: Recipe = { hops: ['citra', 'saaz'], water: { litres: 20.5 } };
  const literal = `'${JSON.stringify(recipe)}'`;

  it('parses a JSON or text column into objects and arrays', async () => {
    for (const type of [db.types.json, db.types.text]) {
      expect(await db.conn.single<{ amount: Recipe }>(await stored(db, type, literal))).to.eql({
        amount: recipe,
      });
      expect(await db.conn.single<{ amount: number[] }>(await stored(db, type, "'[1, 2]'"))).to.eql({
        amount: [1, 2],
      });
    }
  });

  it('leaves JSON as text in a string', async () => {
    expect(JSON.parse(await db.conn.scalar<string>(await stored(db, db.types.json, literal)))).to.eql(recipe);
  });

  it('makes the types inside JSON true as well', async () => {
    const sql = `SELECT '[{"at": "2024-03-10T02:30:00Z", "big": "9007199254740993"}]' AS log`;
    expect(await db.conn.single<{ log: { at: Date; big: bigint }[] }>(sql)).to.eql({
      log: [{ at: new Date('2024-03-10T02:30:00Z'), big: 9007199254740993n }],
    });
  });

  it('builds classes, and holds their constructors to their types', async () => {
    const tree = await db.conn.scalar<Tree>(`SELECT '{"n": 1, "branches": [{"n": 2}]}'`);
    expect(tree.branches[0]).to.be.instanceOf(Tree).and.eql(new Tree(2));
    await rejection(db.conn.scalar<Tree>(`SELECT '{"branches": []}'`), MappingError, '"n"');
  });

  it('reads an absent key as null or an empty list, as FOR JSON means it', async () => {
    expect(await db.conn.scalar<{ a: number | null; b: string[] }>(`SELECT '{}'`)).to.eql({ a: null, b: [] });
  });

  it('gives a union the part that leaves the value as it is', async () => {
    type Doc = { lists: (number[] | string[])[]; shapes: ({ n: number } | { n: string })[] };
    const doc = { lists: [[1], ['01']], shapes: [{ n: 7 }, { n: '007' }] };
    expect(await db.conn.scalar<Doc>(`SELECT '${JSON.stringify(doc)}'`)).to.eql(doc);
  });

  it('refuses text that is not JSON, or JSON of another shape', async () => {
    for (const text of ['{oops', '[1]', '7', '{"hops": 7, "water": {"litres": 1}}']) {
      await rejection(
        db.conn.single<{ recipe: Recipe }>(`SELECT '${text}' AS recipe`),
        MappingError,
        'recipe',
      );
    }
  });

  it('sends objects and arrays as JSON', async () => {
    await db.run(`CREATE TABLE recipes (recipe ${db.types.json}, tags ${db.types.json})`);
    const row = { recipe, tags: ['a', 'b"c'] };
    await db.conn.execute('INSERT INTO recipes VALUES (@recipe, @tags)', row);
    expect(await db.conn.query<typeof row>('SELECT * FROM recipes')).to.eql([row]);
  });

  it('sends Sets, Maps and huge floats inside JSON', async () => {
    await db.run(`CREATE TABLE docs (doc ${db.types.json})`);
    const doc = { huge: 1.5e300, set: new Set([1]), map: new Map([['a', 2]]) };
    await db.conn.execute('INSERT INTO docs VALUES (@doc)', { doc });
    const read = await db.conn.scalar<{ huge: number; set: number[]; map: object }>('SELECT doc FROM docs');
    expect(read).to.eql({ huge: 1.5e300, set: [1], map: { a: 2 } });
  });

  it('writes column names inside JSON, and keeps what the type does not list', async () => {
    interface Hop {
      /** @column n */
      name: string;
    }
    interface IHops {
      /** @sql SELECT @hops */
      text(hops: Record<string, Hop>): Promise<string>;
    }
    const hops = { first: { name: 'saaz', alpha: 3 } };
    expect(JSON.parse(await db.conn.as<IHops>().text(hops))).to.eql({ first: { n: 'saaz', alpha: 3 } });
  });

  it('refuses to send what has no form in a database', async () => {
    const cycle: Record<string, unknown> = {};
    cycle.self = cycle;
    for (const thing of [
      () => 1,
      Symbol('x'),
      cycle,
      Promise.resolve(1),
      new Float32Array(1),
      { n: NaN },
      [{ at: new Date(NaN) }],
    ]) {
      await rejection(db.conn.execute('SELECT @thing', { thing }), BindingError, 'thing');
    }
  });

  if (db.is('postgres')) {
    it('converts the elements of native arrays', async () => {
      const row = await db.conn.single<{ a: number[]; b: (string | null)[]; c: bigint[][]; d: Date[] }>(
        `SELECT '{1,2}'::int8[] a, ARRAY['x,"y"', NULL, 'NULL'] b, '{{1},{2}}'::int[] c, '{2024-03-10}'::date[] d`,
      );
      expect(row).to.eql({
        a: [1, 2],
        b: ['x,"y"', null, 'NULL'],
        c: [[1n], [2n]],
        d: [new Date('2024-03-10')],
      });
      await rejection(
        db.conn.single<{ holes: number[] }>('SELECT ARRAY[1, NULL] holes'),
        MappingError,
        'holes',
      );
    });

    it('sends a list to a native array', async () => {
      await db.run('CREATE TABLE tagged (tags text[])');
      const tags = ['a,b', '"c"', '\\', '', 'NULL'];
      await db.conn.execute('INSERT INTO tagged VALUES (@tags)', { tags });
      expect(await db.conn.query<{ tags: string[] }>('SELECT * FROM tagged')).to.eql([{ tags }]);
    });
  }
});

describeOnAll('values: the rest', (db) => {
  it('reads a UUID in lower case', async () => {
    const uuid = '0b7e2a52-6f1d-4c7a-9d57-3f2b1c8e4a60';
    expect(await db.conn.scalar<string>(await stored(db, db.types.uuid, `'${uuid}'`))).to.equal(uuid);
  });

  it('sends an object with toJSON as the text that it stands for', async () => {
    const price = { toJSON: () => '1.50' };
    expect(await db.conn.scalar<string>('SELECT @price', { price })).to.equal('1.50');
  });

  it('sends only the viewed part of a Uint8Array', async () => {
    const view = new Uint8Array([1, 2, 3, 4]).subarray(1, 3);
    expect([...(await db.conn.scalar<Uint8Array>('SELECT @view', view))]).to.eql([2, 3]);
  });

  it('refuses a column that cannot become the declared type', async () => {
    await rejection(db.conn.scalar<Buffer>('SELECT 1 AS mark'), MappingError, 'mark');
    await rejection(db.conn.scalar<boolean>("SELECT 'maybe' AS flag"), MappingError, 'flag');
    await rejection(db.conn.scalar<number>('SELECT @mark AS mark', Buffer.from([200])), MappingError, 'mark');
  });

  const odd = `SELECT 'p' AS "__proto__", 'c' AS "constructor", 'q' AS "a""b", 's' AS "x'); throw 1; //\${y}"`;

  it('treats odd column names as plain data', async () => {
    const row = (await db.conn.single(odd))!;
    expect(Object.getPrototypeOf(row)).to.equal(Object.prototype);
    expect(Object.entries(row)).to.eql([
      ['__proto__', 'p'],
      ['constructor', 'c'],
      ['a"b', 'q'],
      ["x'); throw 1; //${y}", 's'],
    ]);
  });

  it('fills members that have those names', async () => {
    const row = (await db.conn.single<{ __proto__: string; constructor: string; 'a"b': string }>(odd))!;
    expect(Object.getPrototypeOf(row)).to.equal(Object.prototype);
    expect(Object.values(row)).to.eql(['p', 'c', 'q']);
  });
});
