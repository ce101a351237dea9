import type { SentValue } from '../../core/driver/values.js';
import { encodeText } from './encode.js';
import type { NamedType } from './types.js';

const SPECIAL = /[\\\t\n\r]/;
const EVERY_SPECIAL = new RegExp(SPECIAL, 'g');
const ESCAPES: Record<string, string> = { '\\': '\\\\', '\t': '\\t', '\n': '\\n', '\r': '\\r' };

/** Rows in COPY's text format. */
export function copyText(columns: readonly NamedType[], rows: readonly (readonly SentValue[])[]): string {
  let data = '';
  for (const row of rows) {
    for (let at = 0; at < columns.length; at++) {
      const text = encodeText(row[at], columns[at].type, columns[at].name);
      data +=
        text === null ? '\\N' : SPECIAL.test(text) ? text.replace(EVERY_SPECIAL, (c) => ESCAPES[c]) : text;
      data += at === columns.length - 1 ? '\n' : '\t';
    }
  }
  return data;
}
