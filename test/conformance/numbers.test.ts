import { expect } from 'chai';
import { BindingError, MappingError } from 'sqlface';
import { describeOnAll, rejection } from '../support/index.js';
import { stored } from './stored.js';

describeOnAll('values: numbers', (db) => {
  /** Each way of reading one column. */
  async function column(type: string, literal: string) {
    const sql = await stored(db, type, literal);
    return {
      number: () => db.conn.scalar<number>(sql),
      bigint: () => db.conn.scalar<bigint>(sql),
      string: () => db.conn.scalar<string>(sql),
      boolean: () => db.conn.scalar<boolean>(sql),
    };
  }

  it('reads a small integer as a number, a bigint or a string', async () => {
    for (const type of ['smallint', 'int', 'bigint', 'decimal(10,0)']) {
      const as = await column(type, '-42');
      expect([await as.number(), await as.bigint(), await as.string()]).to.eql([-42, -42n, '-42']);
    }
  });

  it('reads counts and sums as declared', async () => {
    const sql = 'SELECT count(*) AS a, count(*) AS b, sum(n) AS c, sum(n) AS d FROM (SELECT 7 AS n) t';
    const row = await db.conn.single<{ a: number; b: bigint; c: number; d: string }>(sql);
    expect(row).to.eql({ a: 1, b: 1n, c: 7, d: '7' });
  });

  for (const digits of ['9007199254740993', '-9007199254740993', '9223372036854775807']) {
    it(`keeps every digit of ${digits}, and refuses it as a number`, async () => {
      const as = await column('bigint', digits);
      expect([await as.bigint(), await as.string()]).to.eql([BigInt(digits), digits]);
      await rejection(as.number(), MappingError, 'amount', 'bigint');
    });
  }

  it('reads the largest safe integer as a number', async () => {
    expect(await (await column('bigint', '9007199254740991')).number()).to.equal(Number.MAX_SAFE_INTEGER);
  });

  it('loses no digit of an integer in a row of unknown shape', async () => {
    const row = await db.conn.single(await stored(db, 'bigint', '9007199254740993'));
    expect(String(row!.amount)).to.equal('9007199254740993');
  });

  it('reads a decimal as a number or a string, and refuses its fraction as a bigint', async () => {
    const as = await column('decimal(10,2)', '-19.95');
    expect([await as.number(), await as.string()]).to.eql([-19.95, '-19.95']);
    await rejection(as.bigint(), MappingError, 'amount');
  });

  it('reads a decimal whose fraction is zero as a bigint', async () => {
    expect(await (await column('decimal(10,2)', '20.00')).bigint()).to.equal(20n);
  });

  it('rounds a long fraction into a number', async () => {
    expect(await (await column('decimal(30,20)', '0.33333333333333333333')).number()).to.be.closeTo(
      1 / 3,
      1e-15,
    );
  });

  // SQLite has no decimals: it stores this as a float.
  if (!db.is('sqlite')) {
    it('gives a wide decimal exactly, and refuses it as a number', async () => {
      const as = await column('decimal(38,4)', '12345678901234567890.1234');
      await rejection(as.number(), MappingError, 'amount');
      expect(await as.string()).to.equal('12345678901234567890.1234');
    });

    it('reads a huge decimal as a number that has the same digits', async () => {
      expect(await (await column('decimal(30,0)', '1000000000000000000000')).number()).to.equal(1e21);
    });

    it("keeps a decimal's trailing zeros in a string", async () => {
      expect(await (await column('decimal(10,2)', '1.50')).string()).to.equal('1.50');
    });
  }

  it('reads a float as a number, however large', async () => {
    expect(await (await column(db.types.double, '1.5e300')).number()).to.equal(1.5e300);
  });

  it('reads 0 and 1 as booleans, and nothing else', async () => {
    expect(await (await column('int', '0')).boolean()).to.equal(false);
    expect(await (await column('bigint', '1')).boolean()).to.equal(true);
    await rejection((await column('int', '2')).boolean(), MappingError, 'amount');
  });

  it('reads digits in text as a number, and refuses other text', async () => {
    const as = await column(db.types.string, "'42'");
    expect([await as.number(), await as.bigint()]).to.eql([42, 42n]);
    for (const text of ["''", "'42 kegs'", "'0x10'"]) {
      const bad = await column(db.types.string, text);
      await rejection(bad.number(), MappingError, 'amount');
      await rejection(bad.bigint(), MappingError, 'amount');
    }
  });

  it('counts a branded primitive as its base', async () => {
    type BeerId = number & { readonly __brand: 'BeerId' };
    type Sku = string & { readonly __brand: 'Sku' };
    interface IBranded {
      /** @sql SELECT @id AS id, @id AS sku */
      echo(id: BeerId): Promise<{ id: BeerId; sku: Sku }>;
    }
    expect(await db.conn.as<IBranded>().echo(7 as BeerId)).to.eql({ id: 7, sku: '7' });
  });

  if (!db.is('postgres')) {
    it('refuses NaN, which the database cannot hold', async () => {
      await rejection(db.conn.scalar<number | null>('SELECT @ratio', NaN), BindingError, 'ratio');
    });
  }
});
