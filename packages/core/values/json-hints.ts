import { isRecord } from '../contract/instances.js';
import { type ObjectType, readMember, type Type, writeProperty } from '../contract/type.js';

/** Whether column names, serializers or `#fields` make its JSON differ from what `JSON.stringify` writes. */
export function hasHints(type: Type, seen = new Set<Type>()): boolean {
  if (seen.has(type)) return false;
  seen.add(type);
  if (type.kind === 'array' || type.kind === 'dictionary') return hasHints(type.of, seen);
  if (type.kind === 'tuple') return type.elements.some((element) => hasHints(element.type, seen));
  if (type.kind !== 'object') return false;
  return type.members.some(
    (member) => member.column ?? member.serializer ?? member.access ?? hasHints(member.type, seen),
  );
}

/** The value as plain data that reads back as `type`. */
export function withHints(value: unknown, type: Type): unknown {
  if (Array.isArray(value)) {
    if (type.kind === 'array') return value.map((item) => withHints(item, type.of));
    if (type.kind !== 'tuple') return value;
    return type.elements.slice(0, value.length).map((element, at) => withHints(value[at], element.type));
  }
  if (!isRecord(value) || 'toJSON' in value) return value;
  if (type.kind === 'object') return objectWithHints(value, type);
  if (type.kind !== 'dictionary') return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, withHints(item, type.of)]));
}

function objectWithHints(value: object, type: ObjectType): object {
  // A document that is read and saved again keeps what its type does not list.
  const plain: Record<string, unknown> = type.class ? {} : { ...value };
  for (const member of type.members) delete plain[member.name];
  for (const member of type.members.filter(({ readable }) => readable)) {
    const inner = readMember(value, member);
    const custom = typeof member.serializer === 'object' && inner !== null && inner !== undefined;
    const written = custom ? member.serializer.write(inner) : withHints(inner, member.type);
    writeProperty(plain, member.column ?? member.name, written);
  }
  return plain;
}
