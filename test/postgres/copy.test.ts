import { expect } from 'chai';
import fc from 'fast-check';
import { DatabaseError } from 'sqlface';
import { describeOn, dialects, rejection, seeded } from '../support/index.js';

const text = fc.string({ unit: fc.constantFrom(...'ab \t\n\r\\.Né🍺'), maxLength: 40 });
const when = fc.date({ min: new Date('1800-01-01'), max: new Date('2200-01-01'), noInvalidDate: true });
const decimal = fc.tuple(fc.bigInt(-(10n ** 30n), 10n ** 30n), fc.nat()).map((parts) => parts.join('.0'));
const members = {
  flag: fc.boolean(),
  small: fc.integer({ min: -32_768, max: 32_767 }),
  whole: fc.integer(),
  big: fc.oneof(fc.maxSafeInteger(), fc.bigInt(-(2n ** 52n), 2n ** 52n)),
  real: fc.double(),
  exact: fc.oneof(
    decimal,
    fc.integer().map((n) => n / 100),
  ),
  cents: fc.integer().map((n) => n / 1000),
  bytes: fc.uint8Array(),
  day: when,
  zoneless: when,
  zoned: when,
  key: fc.uuid(),
  label: text,
  doc: fc.record({ text }),
  docb: fc.array(text),
};
const records = fc.array(
  fc.record(
    Object.fromEntries(Object.entries(members).map(([name, values]) => [name, fc.option<unknown>(values)])),
  ),
  { minLength: 1 },
);

describeOn(dialects('postgres'), 'COPY', (db) => {
  db.setUp(`
    CREATE TABLE in_binary (
      flag bool, small int2, whole int4, big int8, real float8, exact numeric, cents numeric(12, 2), bytes bytea,
      day date, zoneless timestamp, zoned timestamptz, key uuid, label varchar(40), doc json, docb jsonb);
    -- An interval has no binary writer, so this table is loaded as text.
    CREATE TABLE in_text (LIKE in_binary, span interval)`);

  it('stores the same in binary as in text', async () => {
    const stored = (table: string) =>
      db.conn.query<string>(`SELECT (${Object.keys(members)})::text FROM ${table}`);
    const property = fc.asyncProperty(records, async (rows) => {
      await db.conn.execute('TRUNCATE in_binary, in_text');
      await db.conn.bulkCopy('in_binary', rows);
      await db.conn.bulkCopy('in_text', rows);
      expect(await stored('in_binary'))
        .to.have.length(rows.length)
        .and.deep.equal(await stored('in_text'));
    });
    await fc.assert(property, seeded(40));
  });

  it('leaves a value that binary cannot hold to the server, which converts or refuses it', async () => {
    await db.conn.execute('TRUNCATE in_binary');
    const row = { whole: '7', big: 2n ** 62n + 1n, exact: 1e21, zoned: new Date('0001-01-01T00:00:00.001Z') };
    for (const [name, value] of Object.entries(row)) await db.conn.bulkCopy('in_binary', [{ [name]: value }]);
    const stored = await db.conn.single<typeof row>(
      'SELECT max(whole) whole, max(big) big, max(exact)::float8 exact, max(zoned) zoned FROM in_binary',
    );
    expect(stored).to.deep.equal(row);
    await rejection(db.conn.bulkCopy('in_binary', [{ small: 40_000 }]), DatabaseError, 'out of range');
    await rejection(db.conn.bulkCopy('in_binary', [{ whole: 1.5 }]), DatabaseError, 'invalid input');
    await rejection(db.conn.bulkCopy('in_binary', [{ label: 'x'.repeat(41) }]), DatabaseError, 'too long');
  });
});
