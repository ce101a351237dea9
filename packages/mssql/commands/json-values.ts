import type { Server } from '../server.js';
import { decoderFor } from '../values/decode.js';
import { encoderFor } from '../values/encode.js';
import { toText } from '../values/encode-strings.js';
import { type SqlType, kindOf } from '../values/sql-type.js';
import { Reader } from '../wire/reader.js';
import { readType } from '../wire/type-info.js';
import { Writer } from '../wire/writer.js';
import type { NativeCollation } from '../native.js';

// Values too many for parameters of their own travel in one JSON parameter, which OPENJSON reads.

/** Checks and rounds a value exactly as for a parameter, by writing it as one and reading it back. */
export function toJsonValue(type: SqlType, value: unknown, collation?: NativeCollation): unknown {
  if (value === null || value === undefined) return null;
  if (type.name === 'sql_variant') return toText(value);
  const encoder = encoderFor(type);
  const out = new Writer(collation);
  encoder.writeType(out);
  encoder.writeValue(out, value);
  const input = new Reader(out.finish());
  const sent = decoderFor(readType(input), 'text')(input);

  if (sent instanceof Date) return sent.toISOString().slice(0, 10);
  if (Buffer.isBuffer(sent)) return sent.toString('base64');
  return typeof sent === 'boolean' ? Number(sent) : typeof sent === 'bigint' ? String(sent) : sent;
}

/** The column for the WITH clause of OPENJSON, and the expression that selects it. */
export function jsonColumn(name: string, path: string, type: SqlType, server: Server): [string, string] {
  const declaration = type.name === 'sql_variant' ? 'nvarchar(4000)' : encoderFor(type).declaration;
  if (kindOf(type) !== 'bytes' || !server.babelfish) return [`${name} ${declaration} '${path}'`, name];
  return [`${name} varchar(max) '${path}'`, `CAST(pg_catalog.decode(${name}, 'base64') AS ${declaration})`];
}
