import { expect } from 'chai';
import fc from 'fast-check';
import { ConnectionPool } from 'mssql';
import { MappingError } from 'sqlface';
import { rejection } from '../support/failures.js';
import { seeded } from '../support/seeded.js';
import { usePeer } from './peer/peer.js';
import {
  COLLATION,
  STATEMENT,
  type Type,
  columns,
  done,
  raw,
  recordset,
  row,
  sparseRow,
  type,
} from './peer/tokens.js';

const at = (text: string) => new Date(`${text}Z`);
const COLLATED = COLLATION.toString('hex');
const POINTER = `10 ${'00'.repeat(24)}`;

describe('SQL Server, scripted: values read', () => {
  const test = usePeer();
  const answer = (columnType: Type, value: unknown) =>
    test.peer.answer(recordset([['Value', columnType]], [value]));

  it('keeps every digit of a wide decimal, of money and of a bigint', async () => {
    const cases: [Type, string, string][] = [
      [raw('6a 11 26 04'), '11 00 f2af966ca0101f9b241a000000000000', '-12345678901234567890.1234'],
      [raw('6c 11 26 00'), '11 01 ffffffff3f228a097ac4865aa84c3b4b', '9'.repeat(38)],
      // The server sends a small value in fewer bytes than its type takes.
      [raw('6a 11 26 12'), '05 01 01000000', '0.000000000000000001'],
      [raw('6e 08'), '08 ffffff7f ffffffff', '922337203685477.5807'],
      [raw('3c'), '00000080 00000000', '-922337203685477.5808'],
      [raw('7f'), '0100000000002000', '9007199254740993'],
    ];
    for (const [columnType, bytes, text] of cases) {
      answer(columnType, bytes);
      expect(await test.conn.scalar<string>('SELECT Value')).to.equal(text);
    }
    answer(cases[0][0], cases[0][1]);
    await rejection(test.conn.scalar<number>('SELECT Value'), MappingError, 'Value');
  });

  it('keeps the fraction and the offset of a time that is read as text', async () => {
    answer(raw('29 07'), '05 ffbf692ac9');
    expect(await test.conn.scalar<string>('SELECT Value')).to.equal('23:59:59.9999999');
    answer(raw('2a 07'), '08 87d6120000 3af90a');
    expect(await test.conn.scalar<string>('SELECT Value')).to.match(/^1970-01-01T00:00:00\.1234567/);
    answer(raw('2b 07'), '0a 87d6120000 3af90a b6fe');
    const zoned = await test.conn.scalar<string>('SELECT Value');
    expect(zoned).to.include('.1234567');
    expect(new Date(zoned)).to.eql(at('1970-01-01T00:00:00.123'));
  });

  it('reads the types that the driver cannot write', async () => {
    const table = '02 0300 640062006f00 0100 7400';
    const cases: [Type, string, unknown][] = [
      [raw('32'), '01', true],
      [raw('30'), 'ff', 255],
      [raw('34'), 'feff', -2],
      [raw('38'), 'feffffff', -2],
      [raw('3b'), 'cdcccc3d', 0.1],
      [raw('3e'), '000000000000f83f', 1.5],
      [raw('3a'), '0100 0100', at('1900-01-02T00:01')],
      [raw('3d'), 'ffffffff 01000000', at('1899-12-31T00:00:00.003')],
      [raw('1f'), '', null],
      [raw(`23 ffffff7f ${COLLATED} ${table}`), `${POINTER} 02000000 e980`, 'é€'],
      [raw(`63 feffff7f ${COLLATED} ${table}`), '00', null],
      [raw(`22 ffffff7f ${table}`), `${POINTER} 01000000 07`, Buffer.from([7])],
      [
        raw('f1 01 01 6400 01 7300 0100 6300'),
        'feffffffffffffff 03000000 3c0061 05000000 002f003e00 00000000',
        '<a/>',
      ],
      [
        raw('f0 7c03 01 6400 01 7300 01 6800 0100 6100'),
        '0100000000000000 01000000 58 00000000',
        Buffer.from([0x58]),
      ],
      [raw('a7 0a00 1904d00000'), '0200 c4e0', 'Да'],
      [raw('a7 0a00 0904d02400'), '0300 e697a5', '日'],
      [raw('62 491f0000'), '06000000 38 00 07000000', 7],
      [raw('62 491f0000'), '09000000 6c 02 0502 01 96000000', 1.5],
      [raw('62 491f0000'), `0b000000 e7 07 ${COLLATED} 0200 6100`, 'a'],
      [raw('62 491f0000'), '09000000 2a 01 00 010000 3af90a', at('1970-01-01T00:00:01')],
    ];
    for (const [columnType, bytes, value] of cases) {
      answer(columnType, bytes);
      expect(await test.conn.scalar<unknown>('SELECT Value'), columnType.info.toString('hex')).to.eql(value);
    }
  });

  it('reads what the driver reads, wherever packets end', async () => {
    const date = fc.date({ min: at('1901-01-01T00:00'), max: at('2078-01-01T00:00'), noInvalidDate: true });
    const words = fc.string({ unit: 'binary' });
    const bytes = fc.uint8Array().map((array) => Buffer.from(array));
    const all: [string, Type, fc.Arbitrary<unknown>][] = [
      ['bit', type('Bit'), fc.boolean()],
      ['small', type('SmallInt'), fc.integer({ min: -32768, max: 32767 })],
      ['big', type('BigInt'), fc.maxSafeInteger()],
      ['float', type('Float'), fc.double({ noNaN: true, noDefaultInfinity: true })],
      ['money', type('Money'), fc.integer().map((whole) => whole / 4)],
      ['decimal', type('Decimal', { precision: 20, scale: 3 }), fc.integer().map((whole) => whole / 1000)],
      ['date', type('Date'), date],
      ['datetime', type('DateTime'), date],
      ['minutes', type('SmallDateTime'), date],
      ['precise', type('DateTime2', { scale: 5 }), date],
      ['zoned', type('DateTimeOffset', { scale: 3 }), date],
      ['guid', type('UniqueIdentifier'), fc.uuid()],
      ['latin', type('VarChar', { length: 50 }), fc.string({ unit: fc.constantFrom(...'aé€ ') })],
      ['short', type('NVarChar', { length: 50 }), words],
      ['long', type('NVarChar', { length: Infinity }), words],
      ['bytes', type('VarBinary', { length: Infinity }), bytes],
    ];
    type Nullable<T> = { [K in keyof T]: T[K] | null };
    type Row = Nullable<
      Record<'small' | 'big' | 'float' | 'money' | 'decimal', number> &
        Record<'date' | 'datetime' | 'minutes' | 'precise' | 'zoned', Date> &
        Record<'guid' | 'latin' | 'short' | 'long', string> & { bit: boolean; bytes: Buffer }
    >;
    const { peer, conn } = test;
    const options = { encrypt: false, lowerCaseGuids: true };
    const pool = await new ConnectionPool({ server: '127.0.0.1', port: peer.port, options }).connect();
    const types = all.map(([, columnType]) => columnType);
    const values = fc.tuple(...all.map(([, , value]) => fc.option(value)));

    const agree = async (rows: unknown[][], packetSize: number) => {
      const head = columns(...all.map(([name, columnType]): [string, Type] => [name, columnType]));
      const tokens = [
        head,
        ...rows.map((one, index) => (index % 2 ? sparseRow : row)(types, one)),
        done(STATEMENT.select, rows.length),
      ];
      peer.answers.push(tokens, tokens);
      peer.packetSize = packetSize;
      const ours = await conn.query<Row>('SELECT 1, 2');
      peer.packetSize = 4088;
      const theirs = await pool
        .request()
        .query('SELECT 1, 2')
        .then(({ recordset: found }) => found);
      expect(ours).to.eql(theirs.map((one) => ({ ...one, big: one.big && Number(one.big) })));
    };
    const sizes = fc.oneof(fc.constant(1), fc.integer({ min: 2, max: 400 }));
    await fc
      .assert(fc.asyncProperty(fc.array(values, { minLength: 2, maxLength: 4 }), sizes, agree), seeded(30))
      .finally(() => pool.close());
  });

  it('reads a value of many packets', async () => {
    const long = 'é'.repeat(2_000_000);
    answer(type('NVarChar', { length: Infinity }), long);
    expect((await test.conn.scalar<string>('SELECT Value')) === long).to.equal(true);
  });
});
