import type { TypedColumn, TypedTable } from './catalog/tables.js';
import { quote } from './names.js';
import { encoderFor } from './values/encode.js';
import { explainRefusal } from './values/refusal.js';
import type { Link } from './wire/link.js';
import { PACKET, TOKEN } from './wire/protocol.js';
import { batch } from './wire/requests.js';
import { Writer } from './wire/writer.js';

const FLAG = { nullable: 0x01, writable: 0x04 };

/** The protocol's bulk load. As with an INSERT, constraints are checked, triggers fire and NULL stays NULL. */
export async function bulkLoad(
  link: Link,
  table: TypedTable,
  columns: readonly TypedColumn[],
  rows: readonly (readonly unknown[])[],
): Promise<void> {
  // Written first: once the server has the statement, it takes nothing but the rows.
  const data = writeRows(new Writer(link.connection.databaseCollation), columns, rows);
  const list = columns.map(({ name, type }) => `${quote(name)} ${encoderFor(type).declaration}`);
  await link.send(
    batch(
      `INSERT BULK ${table.path} (${list.join(', ')}) WITH (CHECK_CONSTRAINTS, FIRE_TRIGGERS, KEEP_NULLS)`,
    ),
  );
  await link.send({ packet: PACKET.bulk, write: () => data });
}

function writeRows(
  out: Writer,
  columns: readonly TypedColumn[],
  rows: readonly (readonly unknown[])[],
): Buffer {
  const encoders = columns.map(({ type }) => encoderFor(type));
  out.u8(TOKEN.columns).u16(columns.length);
  columns.forEach(({ name, nullable }, at) => {
    encoders[at].writeType(out.u32(0).u16(FLAG.writable | (nullable ? FLAG.nullable : 0)));
    out.name(name);
  });
  let at = 0;
  try {
    for (const row of rows) {
      out.u8(TOKEN.row);
      for (at = 0; at < encoders.length; at++) encoders[at].writeValue(out, row[at]);
    }
  } catch (error) {
    throw explainRefusal(error, `Column "${columns[at].name}"`, columns[at].typeName);
  }
  return out.u8(TOKEN.done).bytes(Buffer.alloc(12)).finish();
}
