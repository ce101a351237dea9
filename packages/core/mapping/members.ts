import { fillableMembers } from '../contract/instances.js';
import type { Member, ObjectType } from '../contract/type.js';
import { fold } from '../support/names.js';

/** Whether the member will be set on a new object, set on an existing one, or read. */
export type Purpose = 'construct' | 'merge' | 'send';

export function membersFor(type: ObjectType, purpose: Purpose): readonly Member[] {
  if (purpose === 'construct') return fillableMembers(type);
  return type.members.filter((member) => (purpose === 'send' ? member.readable : member.writable));
}

type Index = ReadonlyMap<string, readonly Member[]>;

const indexes = new WeakMap<ObjectType, Partial<Record<Purpose, Index>>>();

/** The members whose own or column name may match `name`. An index keeps very wide types linear. */
export function membersLike(type: ObjectType, purpose: Purpose, name: string): readonly Member[] {
  const known = indexes.get(type) ?? {};
  indexes.set(type, known);
  return (known[purpose] ??= indexOf(membersFor(type, purpose))).get(fold(name)) ?? [];
}

function indexOf(members: readonly Member[]): Index {
  const index = new Map<string, Member[]>();
  for (const member of members) {
    for (const key of new Set([fold(member.name), fold(member.column ?? member.name)])) {
      index.set(key, [...(index.get(key) ?? []), member]);
    }
  }
  return index;
}

/** An accessor `name` and its field `_name` are one thing, and so are it and a decorated `#name`. */
export function withoutBackingFields(members: readonly Member[]): Member[] {
  const standsFor = (other: Member, member: Member): boolean =>
    member.name === `_${other.name}` || (member.name === other.name && !!other.access && !member.access);
  return members.filter((member) => !members.some((other) => standsFor(other, member)));
}
