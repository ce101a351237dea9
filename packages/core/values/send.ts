import { isRecord } from '../contract/instances.js';
import { elementOf, type Member, readMember, type Type, writeProperty } from '../contract/type.js';
import type { SentValue } from '../driver/values.js';
import { BindingError } from '../errors.js';
import { MAX_LIST_LENGTH } from '../support/limits.js';
import { toJsonText } from './json-text.js';

export type Send = (value: unknown) => SentValue | undefined;

/** Readies a value for the driver. `site` names it in messages, as `Parameter "id"`. */
export function sender(type: Type, site: string, serializer?: Member['serializer']): Send {
  const renames = hasHints(type, new Set());
  if (!serializer && !renames) return (value) => checked(value, site);
  return (value) => {
    if (value === null || value === undefined) return value;
    if (typeof serializer === 'object') return checked(serializer.write(value), site);
    const plain = renames ? withHints(value, type) : value;
    return serializer ? toJsonText(plain) : checked(plain, site);
  };
}

export function checkLength(list: readonly unknown[], site: string): void {
  if (list.length <= MAX_LIST_LENGTH) return;
  throw new BindingError(
    'LIST_TOO_LONG',
    `${site} has ${list.length} items, and the limit is ${MAX_LIST_LENGTH}. Load them with bulkCopy(), and join to that table.`,
  );
}

function checked(value: unknown, site: string): SentValue | undefined {
  if (typeof value === 'function' || typeof value === 'symbol')
    throw invalid(site, `a ${typeof value}. Pass a value`);
  if (typeof value !== 'object' || value === null) return value as SentValue | undefined;
  if (value instanceof Date && Number.isNaN(value.getTime()))
    throw invalid(site, 'an invalid Date. Pass a valid one, or null');
  if (value instanceof Promise) throw invalid(site, 'a promise. Await it first');
  if (value instanceof Map) return Object.fromEntries(value) as object;
  if (!Array.isArray(value) && !(value instanceof Set)) return value;
  const list: unknown[] = Array.isArray(value) ? value : [...value];
  checkLength(list, site);
  return Array.from(list, (item) => checked(item, site) ?? null);
}

function invalid(site: string, problem: string): BindingError {
  return new BindingError('INVALID_VALUE', `${site} is given ${problem}.`);
}

/** Whether its JSON differs from what `JSON.stringify` would make of it. */
function hasHints(declared: Type, seen: Set<Type>): boolean {
  const type = elementOf(declared);
  if (type.kind !== 'object' || seen.has(type)) return false;
  seen.add(type);
  return type.members.some(
    (member) => member.column ?? member.serializer ?? member.access ?? hasHints(member.type, seen),
  );
}

function withHints(value: unknown, type: Type): unknown {
  if (Array.isArray(value)) return value.map((item) => withHints(item, elementOf(type)));
  if (type.kind !== 'object' || !isRecord(value)) return value;
  const plain = {};
  for (const member of type.members.filter(({ readable }) => readable)) {
    const inner = readMember(value, member);
    const custom = typeof member.serializer === 'object' && inner !== null && inner !== undefined;
    writeProperty(
      plain,
      member.column ?? member.name,
      custom ? member.serializer.write(inner) : withHints(inner, member.type),
    );
  }
  return plain;
}
