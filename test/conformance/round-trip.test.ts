import { expect } from 'chai';
import fc from 'fast-check';
import { describeOnAll, routine, seeded } from '../support/index.js';

type Json = string | number | boolean | null | Json[] | { [key: string]: Json };

interface Sample {
  small: number | null;
  big: bigint | null;
  ratio: number | null;
  price: string | null;
  flag: boolean | null;
  words: string | null;
  moment: Date | null;
  due: string | null;
  mark: Buffer | null;
  code: string | null;
  doc: { value: Json } | null;
}

const orNull = <T>(values: fc.Arbitrary<T>) => fc.option(values, { freq: 8 });
const dates = fc.date({ min: new Date('1000-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });
// PostgreSQL's text cannot hold U+0000.
const text = fc
  .oneof(
    fc.string({ unit: 'binary' }),
    fc.string({ unit: fc.constantFrom(...'\t\n\r\\\'"N,{} @?$.0', 'NULL', '\\N', '\\.') }),
    fc.string({ minLength: 4001, maxLength: 4010 }),
  )
  .map((value) => value.replaceAll('\0', ''));
const json = fc.letrec<{ value: Json }>((tie) => ({
  value: fc.oneof(
    { maxDepth: 2 },
    fc.oneof(fc.string(), fc.integer(), fc.boolean(), fc.constant(null)),
    fc.array(tie('value'), { maxLength: 3 }),
    fc.dictionary(fc.string(), tie('value'), { maxKeys: 3, noNullPrototype: true }),
  ),
})).value;

const samples: fc.Arbitrary<Sample> = fc.record(
  {
    small: orNull(fc.integer()),
    big: orNull(fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n })),
    // SQL Server has no subnormal floats, and no database but PostgreSQL keeps the sign of zero.
    ratio: orNull(
      fc.double({ noNaN: true, noDefaultInfinity: true }).map((n) => (Math.abs(n) < 2.3e-308 ? 0 : n)),
    ),
    // The last digit is never 0, which SQLite would drop.
    price: orNull(fc.tuple(fc.integer(), fc.integer({ min: 1, max: 9 })).map(([a, b]) => `${a}.00${b}`)),
    flag: orNull(fc.boolean()),
    words: orNull(text),
    moment: orNull(dates),
    due: orNull(dates.map((date) => date.toISOString().slice(0, 10))),
    mark: orNull(fc.uint8Array({ maxLength: 300 }).map((bytes) => Buffer.from(bytes))),
    code: orNull(fc.uuid()),
    doc: orNull(json.map((value) => ({ value }))),
  },
  { noNullPrototype: true },
);

describeOnAll('values of every type come back as they were sent', (db) => {
  const { types } = db;
  const columns = `small int, big bigint, ratio ${types.double}, price decimal(14,3), flag ${types.boolean},
    words ${types.text}, moment ${types.timestamp}, due date, mark ${types.bytes}, code ${types.uuid}, doc ${types.json}`;
  const names = 'small, big, ratio, price, flag, words, moment, due, mark, code, doc';
  const insert = `INSERT INTO sample (${names}) VALUES (${names.replace(/\w+/g, '@$&')})`;
  db.setUp(`CREATE TABLE sample (id ${types.key}, ${columns})`, routine(`add_sample(${columns})`, insert));

  async function roundTrips(write: (rows: Sample[]) => Promise<unknown>) {
    const property = fc.asyncProperty(
      fc.array(samples, { minLength: 1, maxLength: 30, size: 'max' }),
      async (rows) => {
        await db.conn.execute('DELETE FROM sample');
        await write(rows);
        const sql = 'SELECT * FROM sample ORDER BY id';
        expect(await db.conn.query<Sample>(sql)).to.eql(rows);
        const streamed: Sample[] = [];
        for await (const row of db.conn.stream<Sample>(sql)) streamed.push(row);
        expect(streamed).to.eql(rows);
      },
    );
    // Shrinking would take minutes of round trips.
    await fc.assert(property, { ...seeded(8), includeErrorInReport: true, endOnFailure: true });
  }

  it('through SQL text', () => roundTrips((rows) => db.conn.insertList(insert, rows)));

  it('through bulk copy', () => roundTrips((rows) => db.conn.bulkCopy('sample', rows)));

  if (!db.is('sqlite'))
    it('through a routine', () => roundTrips((rows) => db.conn.insertList('add_sample', rows)));
});
