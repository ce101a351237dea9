import type { Member, Type } from '../contract/type.js';
import type { SentValue } from '../driver/values.js';
import { BindingError } from '../errors.js';
import { MAX_LIST_LENGTH } from '../support/limits.js';
import { hasHints, withHints } from './json-hints.js';
import { toJsonText } from './json-text.js';

export type Send = (value: unknown) => SentValue | undefined;

/** Levels of objects and lists in one value. It is also how a cycle shows. */
const MAX_VALUE_DEPTH = 500;

/** Readies a value for the driver. `site` names it in messages, as `Parameter "id"`. */
export function sender(type: Type, site: string, serializer?: Member['serializer']): Send {
  const renames = hasHints(type);
  if (!serializer && !renames) return (value) => checked(value, site, 0);
  return (value) => {
    if (value === null || value === undefined) return value;
    if (typeof serializer === 'object') return checked(serializer.write(value), site, 0);
    const plain = renames ? withHints(value, type) : value;
    if (!serializer) return checked(plain, site, 0);
    checkJson(plain, site, 0);
    return toJsonText(plain);
  };
}

export function checkLength(list: readonly unknown[], site: string): void {
  if (list.length <= MAX_LIST_LENGTH) return;
  throw new BindingError(
    'LIST_TOO_LONG',
    `${site} has ${list.length} items, and the limit is ${MAX_LIST_LENGTH}. Load them with bulkCopy(), and join to that table.`,
  );
}

export function invalidValue(site: string, problem: string): BindingError {
  return new BindingError('INVALID_VALUE', `${site} is given ${problem}.`);
}

function checked(value: unknown, site: string, depth: number): SentValue | undefined {
  if (typeof value === 'function' || typeof value === 'symbol') {
    throw invalidValue(site, `a ${typeof value}. Pass a value`);
  }
  if (typeof value !== 'object' || value === null) return value as SentValue | undefined;
  checkObject(value, site, depth);
  if (value instanceof Date || value instanceof Uint8Array) return value;
  if (Array.isArray(value) || value instanceof Set) {
    const list: unknown[] = Array.isArray(value) ? value : [...value];
    checkLength(list, site);
    return Array.from(list, (item) => checked(item, site, depth + 1) ?? null);
  }
  // A Decimal, a URL or a Temporal value stands for its text, and not for that text in JSON's quotes.
  if (hasToJson(value)) return checked(value.toJSON(), site, depth + 1);
  checkJson(value, site, depth);
  return value instanceof Map ? (Object.fromEntries(value) as object) : value;
}

/** Refuses what `JSON.stringify` would silently turn into `null` or `{}`. */
function checkJson(value: unknown, site: string, depth: number): void {
  if (typeof value === 'number' && !Number.isFinite(value)) {
    throw invalidValue(site, 'an object that holds NaN or an infinity, which JSON lacks. Use null there');
  }
  if (typeof value !== 'object' || value === null) return;
  checkObject(value, site, depth);
  if (hasToJson(value) || value instanceof Uint8Array) return;
  const parts = value instanceof Map || value instanceof Set ? value.values() : Object.values(value);
  for (const part of parts) checkJson(part, site, depth + 1);
}

function checkObject(value: object, site: string, depth: number): void {
  if (value instanceof Date) {
    if (Number.isNaN(value.getTime())) throw invalidValue(site, 'an invalid Date. Pass a valid one, or null');
  } else if (value instanceof Promise) {
    throw invalidValue(site, 'a promise. Await it first');
  } else if (typeof (value as Partial<Iterator<unknown>>).next === 'function') {
    throw invalidValue(site, 'an iterator. Spread it into an array');
  } else if (value instanceof ArrayBuffer || (ArrayBuffer.isView(value) && !(value instanceof Uint8Array))) {
    throw invalidValue(site, `a value of the class ${value.constructor.name}. Pass a Buffer or an array`);
  } else if (depth >= MAX_VALUE_DEPTH) {
    throw invalidValue(
      site,
      `a value that holds itself, or has over ${MAX_VALUE_DEPTH} levels. Pass plain data`,
    );
  }
}

function hasToJson(value: object): value is { toJSON(): unknown } {
  return typeof (value as { toJSON?: unknown }).toJSON === 'function';
}
