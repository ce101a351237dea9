import { expect } from 'chai';
import { Column, type Expando, MappingError, RecordId, returns, Serializer, some } from 'sqlface';
import { describeOnAll, rejection } from '../../support/index.js';

export class Keg {
  private secret = '';
  protected guarded = '';
  readonly fixed: number = 0;
  #hidden = 'untouched';
  #litres = 0;
  set ml(value: number) {
    this.#litres = value / 1000;
  }
  get computed() {
    return 'own';
  }
  reveal() {
    return [this.secret, this.guarded, this.fixed, this.#hidden, this.#litres, this.computed];
  }
}

export class Sealed {
  @Column('strLabel') #label = '';
  @RecordId() #code = 0;
  notes: string[] = [];
  get label() {
    return this.#label;
  }
  get code() {
    return this.#code;
  }
  set code(value: number) {
    this.#code = value;
  }
}

export class Cask {
  static made = 0;
  style = 'ale';
  readonly shout: string;
  constructor(
    name: string,
    /** @column intSize */
    readonly size: number,
    readonly wood = 'oak',
  ) {
    if (size < 0) throw new RangeError('no such size');
    this.shout = name.toUpperCase();
  }
}

export class Firkin extends Cask {
  age?: number;
}

export class Box<T> {
  constructor(readonly item: T) {}
}

export class Tagged {
  private constructor(readonly name: string) {}
  /** @sqlConstructor */
  static fromRow(first: string, last: string): Tagged {
    return new this(`${first} ${last}`);
  }
}

export class Destructured {
  /** @column intSize */
  readonly size: number;
  readonly shout: string;
  constructor({ size, name = 'plain' }: { size: number; name?: string }) {
    this.size = size;
    this.shout = name.toUpperCase();
  }
}

export class Assigned {
  size = 0;
  wood? = 'oak';
  constructor(fields: Assigned, ...rest: unknown[]) {
    Object.assign(this, fields, ...rest);
  }
}

export class Entity {
  constructor(private readonly props: { size: number }) {}
  get size() {
    return this.props.size;
  }
}

export class Backed {
  @Column('strName') private readonly _name: string;
  get size() {
    return this.#size;
  }
  @Column('intSize') readonly #size: number;
  constructor(name: string, size: number) {
    this._name = name.toUpperCase();
    this.#size = size + 1;
  }
  get name() {
    return this._name;
  }
}

export class Listed {
  @Serializer<string[]>({ read: (value) => (value as string).split(','), write: String })
  tags?: string[] | null;
}

describeOnAll('rows to objects', (db) => {
  it('binds private, protected and readonly members and setters, but no getter or bare #field', async () => {
    const sql = "SELECT 's' AS secret, 'g' AS guarded, 7 AS fixed, 'h' AS hidden, 500 AS ml, 'c' AS computed";
    expect((await db.conn.single<Keg>(sql))?.reveal()).to.eql(['s', 'g', 7, 'untouched', 0.5, 'own']);
  });

  it('binds a decorated #field, as one with the accessor of its name', async () => {
    const sql = "SELECT 'x' AS strLabel, 4 AS code; SELECT 4 AS k, 'kept' AS note";
    const [sealed] = await db.conn.query(sql, {}, returns(some<Sealed>()).thenChildren(some<string>()));
    expect([sealed.label, sealed.code, sealed.notes]).to.eql(['x', 4, ['kept']]);
    interface IRepo {
      /** @sql SELECT @label AS a, @strLabel AS b, @code + 1 AS c */
      send(sealed: Sealed): Promise<[string, string, number]>;
    }
    expect(await db.conn.as<IRepo>().send(sealed)).to.eql(['x', 'x', 5]);
  });

  it('passes constructor arguments by name, keeps defaults, and sets the rest afterwards', async () => {
    const cask = await db.conn.single<Cask>("SELECT 'stout' AS style, 9 AS intSize, 'old' AS name");
    expect({ ...cask }).to.eql({ shout: 'OLD', size: 9, wood: 'oak', style: 'stout' });
  });

  it('builds a subclass by the constructor that it inherits, and a generic class by its type argument', async () => {
    const firkin = await db.conn.single<Firkin>("SELECT 9 AS intSize, 'old' AS name, 2 AS age");
    expect(firkin).to.be.instanceOf(Firkin).and.include({ shout: 'OLD', size: 9, age: 2, style: 'ale' });
    expect((await db.conn.single<Box<bigint>>('SELECT 1 AS item'))?.item).to.equal(1n);
    expect((await db.conn.single<Box<string>>('SELECT 1 AS item'))?.item).to.equal('1');
  });

  it('gives an argument the column of the field behind its getter', async () => {
    const backed = await db.conn.single<Backed>("SELECT 'old' AS strName, 9 AS intSize");
    expect([backed?.name, backed?.size]).to.eql(['OLD', 10]);
  });

  it('hands one object to a constructor that takes its members so', async () => {
    expect({ ...(await db.conn.single<Destructured>('SELECT 9 AS intSize')) }).to.eql({
      size: 9,
      shout: 'PLAIN',
    });
    expect({ ...(await db.conn.single<Assigned>('SELECT 9 AS size')) }).to.eql({ size: 9, wood: 'oak' });
    expect((await db.conn.single<Entity>('SELECT 9 AS size'))?.size).to.equal(9);
    const json = await db.conn.single<{ entity: Entity }>(`SELECT '{"size":9}' AS entity`);
    expect(json?.entity.size).to.equal(9);
    await rejection(db.conn.single<Entity>('SELECT 9 AS other'), MappingError, 'Entity.size');
  });

  it('builds a class by the static method that the tag marks', async () => {
    const tagged = await db.conn.single<Tagged>(`SELECT 'Ale' AS "last", 'Pale' AS "first"`);
    expect(tagged).to.be.instanceOf(Tagged).and.include({ name: 'Pale Ale' });
  });

  it('names an argument that no column fills, and keeps what a constructor throws', async () => {
    await rejection(db.conn.single<Cask>('SELECT 9 AS intSize'), MappingError, 'Cask.name');
    const error = await rejection(
      db.conn.single<Cask>("SELECT -1 AS intSize, 'x' AS name"),
      MappingError,
      'no such size',
    );
    expect(error.cause).to.be.instanceOf(RangeError);
  });

  it('never shows a serializer NULL, and names the column where one throws', async () => {
    expect((await db.conn.single<Listed>('SELECT NULL AS tags'))?.tags).to.equal(null);
    const error = await rejection(
      db.conn.single<Listed>('SELECT 1 AS tags'),
      MappingError,
      '"tags"',
      'Listed.tags',
    );
    expect(error.cause).to.be.instanceOf(TypeError);
  });

  describe('tags on members', () => {
    interface Row {
      /** @column intID */
      id: number;
      /** @column "Beer Name" */
      name: string;
      /** @serializer json */
      label: string;
    }
    const SQL = `SELECT 9 AS id, 1 AS intID, 'Harbour' AS "Beer Name", '"x"' AS label`;
    const row = { id: 1, name: 'Harbour', label: 'x' };

    it('name columns and serializers', async () => {
      expect(await db.conn.single<Row>(SQL)).to.eql(row);
    });

    it('last through extends, intersections and mapped types', async () => {
      interface Longer extends Row {
        more?: number;
      }
      expect(await db.conn.single<Longer>(SQL)).to.eql(row);
      expect(await db.conn.single<Row & { more?: number }>(SQL)).to.eql(row);
      expect(await db.conn.single<Readonly<Partial<Row>>>(SQL)).to.eql(row);
      expect(await db.conn.single<Omit<Row, 'label'>>(SQL)).to.eql({ id: 1, name: 'Harbour' });
    });

    it('hold for parameters', async () => {
      expect(
        await db.conn.single<[number, string]>('SELECT @intID + 1 AS a, @label AS b', row as Row),
      ).to.eql([2, '"x"']);
    });
  });

  describe('a dotted alias', () => {
    type Maker = { name: string };
    type Glass = { name: string; sizeMl?: number; maker?: Maker };
    type Beer = { name: string; glass: Glass | null };

    it('fills the nested member, at any depth and in any case', async () => {
      const sql = `SELECT 'Pint' AS "glass.name", 'Harbour' AS name, 568 AS "GLASS.size_ml", 'Ayr' AS "glass.maker.name"`;
      expect(await db.conn.single<Beer>(sql)).to.eql({
        name: 'Harbour',
        glass: { name: 'Pint', sizeMl: 568, maker: { name: 'Ayr' } },
      });
    });

    it('gives null where all of its columns are NULL, and is ignored where it names nothing', async () => {
      const sql = `SELECT 'Harbour' AS name, NULL AS "glass.name", 1 AS "glass.nothing", 2 AS "name.length"`;
      expect(await db.conn.single<Beer>(sql)).to.eql({ name: 'Harbour', glass: null });
    });
  });

  it('reads each row as the part of a union that it fits', async () => {
    type Drink = { kind: 'beer'; abv: number } | { kind: 'water' } | { kind: 'water'; abv: number };
    const sql = "SELECT 'beer' AS kind, 5 AS abv UNION ALL SELECT 'water', NULL UNION ALL SELECT 'water', 0";
    expect(await db.conn.query<Drink>(sql)).to.eql([
      { kind: 'beer', abv: 5 },
      { kind: 'water' },
      { kind: 'water', abv: 0 },
    ]);
    await rejection(db.conn.query<Drink>("SELECT 'tea' AS kind"), MappingError, 'no part of the union');
  });

  describe('Expando', () => {
    const read = async () => (await db.conn.query<Expando>("SELECT 1 AS beer_id, 'Harbour' AS name"))[0];

    it('is read and written in any case, and looks like its row', async () => {
      const row = await read();
      row.NAME = 'Tailwind';
      expect([row.BeerId, row.Name, row.other, 'BEER_ID' in row]).to.eql([1, 'Tailwind', undefined, true]);
      expect(JSON.stringify(row)).to.equal('{"beer_id":1,"name":"Tailwind"}');
    });

    it('renames in place, renames a copy, and takes more members', async () => {
      const row = await read();
      const copy = row.transform({ NAME: 'title', absent: 'nothing' });
      expect([{ ...row }, { ...copy }]).to.eql([
        { beer_id: 1, name: 'Harbour' },
        { beer_id: 1, title: 'Harbour' },
      ]);
      expect(row.mutate({ beerId: 'name', name: 'id' }).expand({ abv: 5 })).to.equal(row);
      expect([{ ...row }, copy.TITLE]).to.eql([{ name: 1, id: 'Harbour', abv: 5 }, 'Harbour']);
    });
  });
});
