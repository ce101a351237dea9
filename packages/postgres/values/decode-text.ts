import type { ColumnUse } from '../../core/driver/session.js';
import { parseArray } from './parse-array.js';
import { parseTime } from './time.js';
import { Oid, type PgType } from './types.js';

export type TextDecoder = (text: string) => unknown;

/** How a value in the server's text form becomes what core expects. Nothing, where the text is that already. */
export function textDecoder(type: PgType, use: ColumnUse): TextDecoder | undefined {
  if (type.element) {
    const { delimiter = ',' } = type.element;
    const element = textDecoder(type.element, use) ?? String;
    return (text) => parseArray(text, delimiter, element);
  }
  switch (type.kind) {
    case 'integer':
      return type.oid === Oid.Int8 ? parseInt8 : Number;
    case 'float':
      return Number;
    case 'decimal':
      return type.oid === Oid.Money ? parseMoney : undefined;
    case 'boolean':
      return (text) => text === 't';
    case 'date':
    case 'timestamp':
      return (text) => parseTime(text, use === 'text');
    case 'bytes':
      return parseBytes;
    default:
      return undefined;
  }
}

function parseInt8(text: string): number | bigint {
  const value = Number(text);
  return Number.isSafeInteger(value) ? value : BigInt(text);
}

/** Other locales' forms stay as they are: their separators cannot be told apart without guessing. */
function parseMoney(text: string): string {
  return /^-?[$£][\d,]+\.\d\d$/.test(text) ? text.replace(/[$£,]/g, '') : text;
}

/** Either setting of `bytea_output`. */
function parseBytes(text: string): Buffer {
  if (text.startsWith('\\x')) return Buffer.from(text.slice(2), 'hex');
  const unescape = (_: string, code: string): string =>
    code === '\\' ? code : String.fromCharCode(parseInt(code, 8));
  return Buffer.from(text.replace(/\\(\\|[0-7]{3})/g, unescape), 'latin1');
}
