import { Refusal, outOfRange } from './refusal.js';

const NUMBER = /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,4}))?$/i;
const MOST_DIGITS = 38;

/** The value times 10^scale. Further digits round half away from zero, as on the server, unless `exact`. */
export function toScaled(value: unknown, scale: number, exact = false): bigint {
  if (typeof value === 'boolean') value = Number(value);
  // Past 2^53 a number prints its shortest form, which is not its exact one.
  if (exact && Number.isInteger(value)) value = BigInt(value as number);
  const match = typeof value === 'object' ? null : NUMBER.exec(String(value).trim());
  if (!match || !(match[2] || match[3])) throw new Refusal('is not a finite number');

  const [, sign, whole, fraction = '', exponent = '0'] = match;
  const digits = (whole + fraction).replace(/^0+/, '');
  if (!digits) return 0n;
  const kept = digits.length - fraction.length + Number(exponent) + scale;
  if (kept > MOST_DIGITS) throw outOfRange();
  const dropped = digits.slice(Math.max(kept, 0));
  if (exact && /[1-9]/.test(dropped)) throw new Refusal('is not a whole number');

  let scaled = kept > 0 ? BigInt(digits.slice(0, kept).padEnd(kept, '0')) : 0n;
  if (kept >= 0 && dropped[0] >= '5') scaled++;
  return sign === '-' ? -scaled : scaled;
}

export function fromScaled(negative: boolean, magnitude: number | bigint, scale: number): string {
  let digits = String(magnitude);
  if (scale > 0) {
    digits = digits.padStart(scale + 1, '0');
    digits = `${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
  }
  return negative && magnitude ? `-${digits}` : digits;
}
