import { expect } from 'chai';
import fc from 'fast-check';
import { isDeepStrictEqual } from 'node:util';
import type { ColumnUse, Session } from '../../dist/packages/core/driver/session.js';
import { TypeCatalog } from '../../dist/packages/postgres/catalog/type-catalog.js';
import { dialect } from '../../dist/packages/postgres/dialect.js';
import { createDriver } from '../../dist/packages/postgres/driver.js';
import { PreparedStatements } from '../../dist/packages/postgres/session/prepared.js';
import { PgSession } from '../../dist/packages/postgres/session/session.js';
import { describeOn, named, seeded } from '../support/index.js';
import { SplittingLink } from './splitting-link.js';
import { withSetting } from './urls.js';

const text = fc.string({
  unit: fc.oneof(fc.constantFrom(...'"\\{},() Né🍺\n'), fc.constantFrom(...'abcxyz019')),
  maxLength: 30,
});
const digits = (bits: bigint) => fc.bigInt(-(2n ** bits), 2n ** bits - 1n).map(String);
const two = (min: number, max: number) => fc.integer({ min, max }).map((n) => String(n).padStart(2, '0'));
const year = fc.oneof(
  fc.integer({ min: 1900, max: 2100 }),
  fc.integer({ min: 1, max: 4700 }),
  fc.integer({ min: 1, max: 294_000 }),
);
const moment = fc
  .tuple(year, two(1, 12), two(1, 28), two(0, 23), two(0, 59), fc.nat(59_999_999), fc.boolean())
  .map(([y, month, day, hour, minute, micros, bc]) => {
    const date = `${String(y).padStart(4, '0')}-${month}-${day}`;
    return `${date} ${hour}:${minute}:${(micros / 1e6).toFixed(6)}Z${bc && y < 4700 ? ' BC' : ''}`;
  });
const time = fc.oneof({ weight: 9, arbitrary: moment }, fc.constantFrom('infinity', '-infinity'));
const arrayOf = (item: fc.Arbitrary<string>) =>
  fc
    .array(fc.option(item), { maxLength: 3 })
    .map(
      (items) => `{${items.map((each) => (each === null ? 'NULL' : `"${each.replace(/["\\]/g, '\\$&')}"`))}}`,
    );

/** Each type, with values in the form that the server reads. */
const inputs: Record<string, fc.Arbitrary<string>> = {
  bool: fc.boolean().map(String),
  int2: digits(15n),
  int4: digits(31n),
  int8: fc.oneof(digits(31n), digits(33n), digits(54n), digits(63n)),
  float4: fc.float().map(String),
  float8: fc.double().map((n) => (Object.is(n, -0) ? '-0' : String(n))),
  numeric: fc.tuple(digits(80n), fc.nat()).map((parts) => parts.join('.')),
  text,
  varchar: fc.oneof(text, fc.string({ minLength: 40, maxLength: 90 })),
  bytea: fc.uint8Array().map((bytes) => `\\x${Buffer.from(bytes).toString('hex')}`),
  date: time,
  timestamp: time,
  timestamptz: time,
  uuid: fc.uuid(),
  jsonb: fc.array(text, { maxLength: 2 }).map((value) => JSON.stringify(value)),
  mood: fc.constantFrom('sad', 'so so'),
  'mood[]': arrayOf(fc.constantFrom('sad', 'so so')),
  'text[]': arrayOf(text),
  'int8[]': arrayOf(digits(63n)),
  'timestamptz[]': arrayOf(time),
};

const tables = fc
  .array(fc.constantFrom(...Object.keys(inputs)), { minLength: 1, maxLength: 7 })
  .chain((types) =>
    fc.record({
      types: fc.constant(types),
      uses: fc.tuple(...types.map(() => fc.constantFrom<ColumnUse>('value', 'value', 'text', 'unused'))),
      rows: fc.array(fc.tuple(...types.map((type) => fc.option(inputs[type]))), {
        minLength: 1,
        maxLength: 3,
      }),
      zone: fc.constantFrom('UTC', 'America/Los_Angeles', 'Asia/Kathmandu', 'Europe/Amsterdam'),
    }),
  );

describeOn(named('postgres'), 'the byte-level reader', (db) => {
  db.setUp(`CREATE TYPE mood AS ENUM ('sad', 'so so')`);

  it('reads what the plain path reads, with replies split at every byte', async () => {
    const link = await SplittingLink.open(db.url);
    const fast: Session = new PgSession(link, {
      types: new TypeCatalog(),
      prepared: new PreparedStatements(),
    });
    const plain = await createDriver(withSetting(db.url, 'sqlface_reader', 'plain'), {}).open();

    const property = fc.asyncProperty(tables, async ({ types, uses, rows, zone }) => {
      const values = rows.flat();
      const parts = values.flatMap((_, at) => {
        const before = at === 0 ? 'VALUES (' : at % types.length === 0 ? '), (' : ', ';
        return [before, { parameter: at }, `::${types[at % types.length]}`];
      });
      const parameters = values.map((_, at) => ({ name: `p${at}`, direction: 'in' as const }));
      const command = dialect.textCommand({ statements: [[...parts, ')']], parameters });
      const read = async (session: Session) => {
        const seen: unknown[] = [];
        const row = (row: readonly unknown[]) => void seen.push(row.filter((_, at) => uses[at] !== 'unused'));
        await session.run(command, values, { recordset: (columns) => (seen.push(columns), { uses, row }) });
        return seen;
      };

      link.repeat = false;
      link.cuts = (length) => Array.from({ length: length - 1 }, (_, at) => at + 1);
      await plain.script(`SET TimeZone = '${zone}'`);
      const expected = await read(plain);
      expect(expected).to.have.length(rows.length + 1);
      // The first run is in text. Once the statement is prepared and its types are known, it is in binary.
      for (let run = 0; run < 3; run++) expect(await read(fast)).to.deep.equal(expected);

      link.repeat = true;
      for (let cut = 1; cut < link.lastReply.length; cut++) {
        link.cuts = () => [cut];
        const actual = await read(fast);
        if (!isDeepStrictEqual(actual, expected)) expect(actual, `cut at ${cut}`).to.deep.equal(expected);
      }
    });
    await fc
      .assert(property, seeded(200))
      .finally(() => Promise.all([fast.close(false), plain.close(false)]));
  });
});
