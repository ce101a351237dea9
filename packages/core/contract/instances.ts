import { type Member, type ObjectType, writeMember, writeProperty } from './type.js';

/** An object whose members matter, as opposed to a list, a date or bytes. */
export function isRecord(value: unknown): value is object {
  if (typeof value !== 'object' || value === null) return false;
  return !(
    Array.isArray(value) ||
    value instanceof Date ||
    ArrayBuffer.isView(value) ||
    value instanceof Set
  );
}

const fillable = new WeakMap<ObjectType, readonly Member[]>();

/** What can be given a value in a new object: the constructor's arguments, and the other writable members. */
export function fillableMembers(type: ObjectType): readonly Member[] {
  let members = fillable.get(type);
  if (!members) {
    const passed = new Set(type.arguments.map((argument) => argument.name));
    members = [
      ...type.arguments,
      ...type.members.filter(({ name, writable }) => writable && !passed.has(name)),
    ];
    fillable.set(type, members);
  }
  return members;
}

/** Calls the factory or the constructor of a class. */
export function instantiate(type: ObjectType, values: readonly unknown[]): object {
  const args = type.takesOneObject ? [objectOf(type.takesOneObject, values)] : values;
  if (!type.factory) return Reflect.construct(type.class as NewableFunction, args) as object;
  return (type.class as unknown as Record<string, (...args: unknown[]) => object>)[type.factory](...args);
}

/** One with no value is left out, so that the class keeps its default. */
function objectOf(names: readonly string[], values: readonly unknown[]): object {
  const target = {};
  names.forEach((name, at) => {
    if (values[at] !== undefined) writeProperty(target, name, values[at]);
  });
  return target;
}

/** Builds an object from values for some of its `fillableMembers`. */
export function construct(type: ObjectType, values: ReadonlyMap<Member, unknown>): object {
  const passed = type.class ? type.arguments : [];
  const args = passed.map((argument) => values.get(argument));
  const target = type.class ? instantiate(type, args) : {};
  for (const [member, value] of values) if (!passed.includes(member)) writeMember(target, member, value);
  return target;
}
