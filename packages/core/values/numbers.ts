import type { ValueKind } from '../driver/values.js';
import { Unfit, wrongType } from './unfit.js';

const DECIMAL = /^([+-]?\d*)(?:\.(\d*))?$/;
const FLOAT = /^(?:[+-]?(?:\d+(?:\.\d*)?|\.\d+)e[+-]?\d+|NaN|-?Infinity)$/i;

/** The digits that a double always keeps. */
const EXACT_DIGITS = 15;

function tooBig(): Unfit {
  return new Unfit('PRECISION_LOST', 'a number cannot hold all its digits. Declare it as bigint or string');
}

function alreadyRounded(): Unfit {
  return new Unfit(
    'PRECISION_LOST',
    'the driver has already rounded it to a double. Cast it to text in the SQL to keep every digit',
  );
}

function splitDecimal(text: string): { whole: string; fraction: string } | undefined {
  const match = /\d/.test(text) ? DECIMAL.exec(text.trim()) : null;
  return match ? { whole: /\d/.test(match[1]) ? match[1] : '0', fraction: match[2] ?? '' } : undefined;
}

/** `kind` is that of the column. A huge number from an integer or a decimal has already lost digits. */
export function toNumber(value: unknown, kind: ValueKind): number {
  if (typeof value === 'boolean') return Number(value);
  if (typeof value === 'number' && kind !== 'integer' && kind !== 'decimal') return value;
  if (typeof value === 'string' && !splitDecimal(value)) {
    if (FLOAT.test(value)) return Number(value);
    throw wrongType(value);
  }
  if (typeof value !== 'string' && typeof value !== 'bigint' && typeof value !== 'number')
    throw wrongType(value);
  const number = Number(value);
  if (Math.abs(number) <= Number.MAX_SAFE_INTEGER) return number;
  if (typeof value === 'string' && kind !== 'integer' && printsAs(number, value)) return number;
  throw tooBig();
}

/** True of a round amount such as 1e21, which some databases write out in full. */
function printsAs(number: number, text: string): boolean {
  if (!Number.isFinite(number)) return false;
  const [mantissa, exponent] = Math.abs(number).toExponential().split('e');
  const digits = mantissa.replace('.', '').padEnd(Number(exponent) + 1, '0');
  return splitDecimal(text)?.whole.replace(/^[+-]?0*/, '') === digits;
}

export function toBigInt(value: unknown): bigint {
  if (typeof value === 'bigint') return value;
  if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) throw alreadyRounded();
  if (typeof value === 'boolean' || Number.isInteger(value)) return BigInt(value as number);
  const decimal =
    typeof value === 'string' || typeof value === 'number' ? splitDecimal(String(value)) : undefined;
  if (!decimal) throw wrongType(value);
  if (/[1-9]/.test(decimal.fraction)) {
    throw new Unfit(
      'PRECISION_LOST',
      'it has a fraction. Declare it as number or string, or round it in the SQL',
    );
  }
  return BigInt(decimal.whole);
}

/** The digits of a decimal that the driver handed over as a number. */
export function decimalDigits(value: number, scale: number | undefined): string {
  const text = scale === undefined ? String(value) : value.toFixed(scale);
  if (text.includes('e') || significantDigits(text) > EXACT_DIGITS) throw alreadyRounded();
  return text;
}

/** With no declared type: a number where that loses nothing, else a bigint. */
export function naturalInteger(value: number | bigint | string): number | bigint {
  const number = Number(value);
  return Number.isSafeInteger(number) ? number : toBigInt(value);
}

/** With no declared type: a number where that loses nothing, else the digits. */
export function naturalDecimal(value: number | string): number | string {
  if (typeof value === 'number') return value;
  const trimmed = value.includes('.') ? value.replace(/(?<!0)0+$/, '') : value;
  return significantDigits(trimmed) > EXACT_DIGITS ? value : Number(value);
}

function significantDigits(text: string): number {
  return text.replace(/\D/g, '').replace(/^0+/, '').length;
}
