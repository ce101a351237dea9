import type { ColumnUse } from '../../core/driver/session.js';
import { canGenerate, generate } from '../../core/support/generate.js';
import { int16At, int32At, textAt } from '../protocol/bytes.js';
import { textDecoder } from './decode-text.js';
import { DAY, dateValue, EPOCH, timestampValue, type TimeValue } from './time.js';
import { Oid, type PgType } from './types.js';

type ByteDecoder = (buffer: Buffer, at: number, end: number) => unknown;

/** Reads the columns of one DataRow message. It returns the same array each time. */
export type ByteRowReader = (buffer: Buffer, at: number, end: number) => unknown[];

const WORD = 2 ** 32;
const INT32_MAX = 2 ** 31 - 1;
const INT32_MIN = -(2 ** 31);

/** The types that are asked for in binary. For the others, text is as cheap to read or is the result itself. */
const BINARY = new Map<number, (asText: boolean) => ByteDecoder>([
  [Oid.Bool, () => (buffer, at) => buffer[at] === 1],
  [Oid.Int2, () => int16At],
  [Oid.Int4, () => int32At],
  [Oid.Int8, () => int8At],
  [Oid.Float8, () => (buffer, at) => buffer.readDoubleBE(at)],
  [Oid.Bytea, () => (buffer, at, end) => Buffer.from(buffer.subarray(at, end))],
  [Oid.Date, (asText) => (buffer, at) => dateAt(buffer, at, asText)],
  [Oid.Timestamp, (asText) => (buffer, at) => timestampAt(buffer, at, asText)],
  [Oid.Timestamptz, (asText) => (buffer, at) => timestampAt(buffer, at, asText)],
]);

export function hasBinaryForm(type: PgType): boolean {
  return BINARY.has(type.oid);
}

export function byteRowReader(
  types: readonly PgType[],
  uses: readonly ColumnUse[],
  binary: boolean,
): ByteRowReader {
  const decoders = types.map((type, index) => byteDecoder(type, uses[index], binary));
  const values = types.map((): unknown => null);
  return canGenerate ? unrolledReader(decoders, values) : loopingReader(decoders, values);
}

function byteDecoder(type: PgType, use: ColumnUse, binary: boolean): ByteDecoder | undefined {
  if (use === 'unused') return undefined;
  const fromBinary = binary && BINARY.get(type.oid);
  if (fromBinary) return fromBinary(use === 'text');
  const parse = textDecoder(type, use);
  return parse ? (buffer, at, end) => parse(textAt(buffer, at, end)) : textAt;
}

/** Gives each column a call site of its own, so that the engine inlines its decoder. */
function unrolledReader(decoders: readonly (ByteDecoder | undefined)[], values: unknown[]): ByteRowReader {
  const columns = decoders.map((decoder, index) => {
    const read = decoder
      ? `values[${index}] = length < 0 ? null : decode${index}(buffer, at, at += length);`
      : 'if (length > 0) at += length;';
    return `length = int32At(buffer, at); at += 4; ${read}`;
  });
  const scope = Object.fromEntries(decoders.map((decoder, index) => [`decode${index}`, decoder]));
  const source = `(buffer, at) => { let length; ${columns.join('\n')} return values; }`;
  return generate(source, { ...scope, values, int32At });
}

function loopingReader(decoders: readonly (ByteDecoder | undefined)[], values: unknown[]): ByteRowReader {
  return (buffer, start) => {
    for (let index = 0, at = start; index < decoders.length; index++) {
      const length = int32At(buffer, at);
      at += 4;
      values[index] = length < 0 ? null : decoders[index]?.(buffer, at, at + length);
      if (length > 0) at += length;
    }
    return values;
  };
}

function int8At(buffer: Buffer, at: number): number | bigint {
  const high = int32At(buffer, at);
  const low = int32At(buffer, at + 4);
  if (high === low >> 31) return low;
  const value = high * WORD + (low >>> 0);
  return Number.isSafeInteger(value) ? value : buffer.readBigInt64BE(at);
}

function dateAt(buffer: Buffer, at: number, asText: boolean): TimeValue {
  const days = int32At(buffer, at);
  if (days === INT32_MAX) return 'infinity';
  return days === INT32_MIN ? '-infinity' : dateValue(EPOCH + days * DAY, asText);
}

function timestampAt(buffer: Buffer, at: number, asText: boolean): TimeValue {
  const high = int32At(buffer, at);
  if (high === INT32_MAX) return 'infinity';
  if (high === INT32_MIN) return '-infinity';
  // Microseconds can pass 2^53, so the high word is divided apart: 2^32 = 4,294,967 * 1,000 + 296.
  const rest = high * 296 + (int32At(buffer, at + 4) >>> 0);
  const milliseconds = Math.floor(rest / 1000);
  return timestampValue(EPOCH + high * 4_294_967 + milliseconds, rest - milliseconds * 1000, asText);
}
