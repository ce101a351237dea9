import { Refusal } from './refusal.js';

/** A point in time in UTC, to the 100 nanoseconds that the server keeps. */
export interface Moment {
  /** Since 0001-01-01. */
  readonly days: number;
  /** Since midnight. */
  readonly ticks: number;
  /** Minutes east of UTC, for `datetimeoffset`. */
  readonly offset: number;
}

const MS_PER_DAY = 86_400_000;
const TICKS_PER_MS = 10_000;
export const TICKS_PER_SECOND = 10_000_000;
export const TICKS_PER_DAY = MS_PER_DAY * TICKS_PER_MS;
export const DAY_OF_1900 = 693_595;
const DAY_OF_1970 = 719_162;

const CLOCK = String.raw`([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:\.(\d+))?)?`;
const ZONE = String.raw`Z|([+-])(0\d|1[0-4])(?::?([0-5]\d))?`;
const TIME = new RegExp(`^${CLOCK}$`);
const TIMESTAMP = new RegExp(String.raw`^(\d{4}-\d\d-\d\d)(?:[T ]${CLOCK} ?(?:${ZONE})?)?$`, 'i');

/** From a Date, or from ISO 8601 text, in which no zone means UTC. */
export function toMoment(value: unknown): Moment {
  if (value instanceof Date) return fromMilliseconds(value.getTime(), 0, 0);
  const [, day, hours = '0', minutes = '0', seconds = '0', fraction = '', sign, zoneHours, zoneMinutes] =
    (typeof value === 'string' && TIMESTAMP.exec(value)) || [];
  const midnight = new Date(`${day}T00:00:00Z`);
  // Date rolls 30 February over into March.
  if (!day || midnight.getUTCDate() !== Number(day.slice(-2))) {
    throw new Refusal('is neither a Date nor ISO 8601 text, such as 2024-03-10T08:30:00');
  }
  const offset = sign ? Number(`${sign}1`) * (Number(zoneHours) * 60 + Number(zoneMinutes ?? 0)) : 0;
  const clock = ((Number(hours) * 60 + Number(minutes) - offset) * 60 + Number(seconds)) * 1000;
  return fromMilliseconds(midnight.getTime() + clock, Number(fraction.padEnd(7, '0').slice(0, 7)), offset);
}

export function toTimeOfDay(value: unknown): Moment {
  if (typeof value !== 'string' || TIMESTAMP.test(value)) return toMoment(value);
  if (!TIME.test(value)) throw new Refusal('is not a time of day, such as 08:30:00');
  return toMoment(`1970-01-01T${value}`);
}

function fromMilliseconds(milliseconds: number, moreTicks: number, offset: number): Moment {
  const days = Math.floor(milliseconds / MS_PER_DAY);
  const ticks = (milliseconds - days * MS_PER_DAY) * TICKS_PER_MS + moreTicks;
  return { days: days + DAY_OF_1970, ticks, offset };
}

/** A Date drops what is finer than a millisecond. */
export function toDate(days: number, ticks: number): Date {
  return new Date((days - DAY_OF_1970) * MS_PER_DAY + Math.floor(ticks / TICKS_PER_MS));
}

/** ISO 8601 with every digit that is not a trailing zero, in the time of `offset` where there is one. */
export function timestampText(days: number, ticks: number, offset?: number): string {
  const local = toDate(days, ticks + (offset ?? 0) * 60 * TICKS_PER_SECOND);
  const fraction = String(ticks % TICKS_PER_SECOND)
    .padStart(7, '0')
    .replace(/0+$/, '');
  const text = local.toISOString().slice(0, 19) + (fraction && `.${fraction}`);
  if (offset === undefined) return text;
  return `${text}${offset < 0 ? '-' : '+'}${new Date(Math.abs(offset) * 60_000).toISOString().slice(11, 16)}`;
}

export function timeText(ticks: number): string {
  return timestampText(DAY_OF_1970, ticks).slice(11);
}

/** How many bytes a time of day takes on the wire. */
export function timeSize(scale: number): number {
  return scale <= 2 ? 3 : scale <= 4 ? 4 : 5;
}
