import type { ColumnUse } from '../../core/driver/session.js';
import type { Column } from '../../core/driver/values.js';
import type { Field } from '../protocol/link.js';
import { byteRowReader, hasBinaryForm, type ByteRowReader } from './decode-bytes.js';
import { textDecoder } from './decode-text.js';
import { columnOf, type PgType } from './types.js';

export type TextRowReader = (row: readonly (string | null)[]) => unknown[];

type Uses = readonly ColumnUse[];

/** The columns of a recordset, and the readers that have been made for them. */
export class Shape {
  readonly columns: readonly Column[];
  /** For a Bind message: 1 for each column that is read in binary. */
  readonly formats: readonly number[];
  private readonly binaryReaders = new WeakMap<Uses, ByteRowReader>();
  private readonly byteReaders = new WeakMap<Uses, ByteRowReader>();
  private readonly textReaders = new WeakMap<Uses, TextRowReader>();

  constructor(
    fields: readonly Field[],
    readonly types: readonly PgType[],
  ) {
    this.columns = fields.map(({ name }, index) => columnOf(name === '?column?' ? '' : name, types[index]));
    this.formats = types.map((type) => Number(hasBinaryForm(type)));
  }

  byteReader(uses: Uses, binary: boolean): ByteRowReader {
    const readers = binary ? this.binaryReaders : this.byteReaders;
    let reader = readers.get(uses);
    if (!reader) readers.set(uses, (reader = byteRowReader(this.types, uses, binary)));
    return reader;
  }

  textReader(uses: Uses): TextRowReader {
    let reader = this.textReaders.get(uses);
    if (!reader) this.textReaders.set(uses, (reader = textRowReader(this.types, uses)));
    return reader;
  }
}

function textRowReader(types: readonly PgType[], uses: Uses): TextRowReader {
  const decoders = types.map((type, at) => (uses[at] === 'unused' ? undefined : textDecoder(type, uses[at])));
  const values = types.map((): unknown => null);
  return (row) => {
    for (let index = 0; index < decoders.length; index++) {
      const text = row[index];
      const decode = decoders[index];
      values[index] = text === null || decode === undefined ? text : decode(text);
    }
    return values;
  };
}
