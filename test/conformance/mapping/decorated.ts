// Compiled in both flavours of decorator, so it imports nothing but the package.
import {
  BindChildrenFor,
  ChildRecords,
  Column,
  type Commands,
  ParentRecordId,
  RecordId,
  Recordset,
  returns,
  Serializer,
  some,
  SqlConstructor,
} from 'sqlface';

export class Base {
  @Column('intID') id = 0;
  @Column('strName') protected name = '';
}

export class Beer extends Base {
  @Column('intBeerID') override id = 0;
  @Serializer<string[]>({ read: (value) => String(value).split('|'), write: (tags) => tags.join('|') })
  tags: string[] | null = null;
  @Serializer('json') notes?: { by: string };
  private _style = '';
  @Column('strStyle')
  get style() {
    return this._style;
  }
  set style(value: string) {
    this._style = value.toUpperCase();
  }
}

export class Price {
  @Column('intCents')
  @Serializer<bigint>({ read: (value) => BigInt(value as number) * 100n, write: (value) => value / 100n })
  readonly amount: bigint;
  readonly built: string;

  private constructor(amount: bigint, built: string) {
    this.amount = amount;
    this.built = built;
  }

  @SqlConstructor()
  static of(amount: bigint): Price {
    return new Price(amount, 'by the factory');
  }
}

export class Line {
  id = 0;
  @ParentRecordId(2) second = 0;
  @ParentRecordId(1) first = 0;
}

export class Tab {
  id = 0;
  @RecordId(1) bar = 0;
  @RecordId(2) seat = 0;
  voided: Line[] = [];
  @ChildRecords() lines: Line[] = [];
}

export class Glass {
  ml = 0;
}

@Recordset<Pour, Glass>()
export class Pour {
  id = 0;
  glass: Glass | null = null;
}

@BindChildrenFor('all')
export class Serving {
  glass = new Glass();
}

interface IRepo {
  /** @sql SELECT 1 AS intID, 2 AS intBeerID, 3 AS id, 'Harbour' AS strName, 'a|b' AS tags, '{"by":"Ann"}' AS notes, 'ipa' AS strStyle */
  beer(): Promise<Beer>;
  /** @sql SELECT 1 AS intID, 2 AS intBeerID */
  base(): Promise<Base>;
  /** @sql SELECT @intBeerID + 0 AS a, @strName AS b, @tags AS c, @notes AS d */
  send(beer: Beer): Promise<[number, string, string, string]>;
  /** @sql SELECT 5 AS intCents */
  price(): Promise<Price>;
  /** @sql SELECT 1 AS id, 330 AS ml */
  pour(): Promise<Pour>;
  /** @sql SELECT @ml + 1 AS ml */
  serve(serving: Serving): Promise<Serving>;
}

export const repository = (conn: Commands) => conn.as<IRepo>();

export function tabs(conn: Commands): Promise<Tab[]> {
  const sql = `SELECT 9 AS id, 1 AS bar, 2 AS seat;
    SELECT 7 AS id, 2 AS "second", 1 AS "first" UNION ALL SELECT 8, 1, 2`;
  return conn.query(sql, {}, returns(some<Tab>()).thenChildren(some<Line>()));
}

export function decorateStatic(): unknown {
  class Wrong {
    @Column('x') static count = 0;
  }
  return Wrong;
}
