import { Unfit, wrongType } from './unfit.js';

const ISO =
  /^(\d{4}|[+-]\d{6})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(?:\.(\d+))?)? ?(?:Z|([+-])(\d\d)(?::?(\d\d))?(?::?(\d\d))?)?)?$/i;

function noSuchDate(): Unfit {
  return new Unfit(
    'TYPE_MISMATCH',
    'it is no date that a Date can hold. Declare it as string, or change it in the SQL',
  );
}

/** Text is ISO 8601, and UTC where it has no zone. */
export function toDate(value: unknown): Date {
  if (value instanceof Date) {
    if (Number.isNaN(value.getTime())) throw noSuchDate();
    return value;
  }
  if (typeof value !== 'string') throw wrongType(value);
  const date = parseIso(value);
  if (!date) throw noSuchDate();
  return date;
}

function parseIso(text: string): Date | undefined {
  const match = ISO.exec(text);
  if (!match) return undefined;
  const part = (index: number): number => Number(match[index] ?? 0);
  const date = new Date(0);
  date.setUTCFullYear(part(1), part(2) - 1, part(3));
  // Date would roll the 30th of February over into March.
  if (date.getUTCMonth() !== part(2) - 1 || part(4) > 24 || part(5) > 59 || part(6) > 60) return undefined;
  const offset = (match[8] === '-' ? -1 : 1) * (part(9) * 3600 + part(10) * 60 + part(11));
  date.setUTCHours(part(4), part(5), part(6) - offset, Number((match[7] ?? '').slice(0, 3).padEnd(3, '0')));
  return Number.isNaN(date.getTime()) ? undefined : date;
}

export function dayText(value: unknown): string {
  return typeof value === 'string' ? value : toDate(value).toISOString().split('T')[0];
}

/** ISO 8601 in UTC, with any digits past the millisecond. Text that is no date, such as `infinity`, stays. */
export function timestampText(value: unknown): string {
  if (typeof value !== 'string') return toDate(value).toISOString();
  const date = parseIso(value);
  if (!date) return value;
  const finer = /\.\d{3}(\d*[1-9])/.exec(value)?.[1] ?? '';
  return `${date.toISOString().slice(0, -1)}${finer}Z`;
}
