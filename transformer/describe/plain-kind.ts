import type { PlainKind } from '../../packages/core/contract/format.js';
import { type TS, ts } from '../compiler.js';
import { ancestryOf, objectFlags, ourKindsOf } from './ancestry.js';
import { intrinsicName, isBuiltIn } from './identity.js';

const BUILT_IN_KINDS = new Map<string, PlainKind>([
  ['Date', 'date'],
  ['Buffer', 'bytes'],
  ['Uint8Array', 'bytes'],
  ['AbortSignal', 'signal'],
  ['Object', 'unknown'],
]);

/** The kind of a type that has no parts. A branded type counts as its base. */
export function plainKindOf(type: TS.Type, checker: TS.TypeChecker): PlainKind | undefined {
  const { TypeFlags: Flags } = ts;
  // Without Node's typings, Buffer has only its name.
  if (isUnresolved(type)) return BUILT_IN_KINDS.get(type.aliasSymbol?.name ?? '');
  if (type.flags & (Flags.Any | Flags.Unknown | Flags.NonPrimitive)) return 'unknown';
  if (type.flags & (Flags.Void | Flags.Undefined | Flags.Never)) return 'void';
  if (type.flags & Flags.StringLike) return 'string';
  if (type.flags & Flags.NumberLike) return 'number';
  if (type.flags & Flags.BigIntLike) return 'bigint';
  if (type.flags & Flags.BooleanLike) return 'boolean';
  if (checker.isArrayType(type)) return undefined;
  for (const { type: base } of ancestryOf(type, checker)) {
    if (base !== type && !(base.flags & (Flags.Object | Flags.Intersection | Flags.Any))) {
      const kind = plainKindOf(base, checker);
      if (kind && kind !== 'unknown') return kind;
    }
    const kind = isBuiltIn(base.symbol) ? BUILT_IN_KINDS.get(base.symbol.name) : undefined;
    if (kind && kind !== 'unknown') return kind;
    if (kind && base === type) return kind;
  }
  const ours = ourKindsOf(type, checker);
  return (['expando', 'transaction', 'structure'] as const).find((kind) => ours.includes(kind));
}

export function isUnresolved(type: TS.Type): boolean {
  return (type.flags & ts.TypeFlags.Any) !== 0 && (intrinsicName(type) === 'error' || !!type.aliasSymbol);
}

/** Whether the type is known only where a generic function is called. */
export function isGeneric(type: TS.Type): boolean {
  if (type.isIntersection()) return type.types.some(isGeneric);
  if (objectFlags(type) & ts.ObjectFlags.Mapped) return !!type.aliasTypeArguments?.some(isGeneric);
  return (type.flags & (ts.TypeFlags.InstantiableNonPrimitive | ts.TypeFlags.Index)) !== 0;
}

export function withoutNull(type: TS.Type, checker: TS.TypeChecker): TS.Type {
  if (!type.isUnion()) return type;
  const present = type.types.filter((part) => !(part.flags & (ts.TypeFlags.Null | ts.TypeFlags.VoidLike)));
  if (present.length === type.types.length) return type;
  return present.length === 1 ? present[0] : checker.getNonNullableType(type);
}

export function isFunction(type: TS.Type, checker: TS.TypeChecker): boolean {
  if (!(type.flags & ts.TypeFlags.StructuredType) || checker.isArrayType(type)) return false;
  return type.getCallSignatures().length + type.getConstructSignatures().length > 0;
}

export function isList(type: TS.Type, checker: TS.TypeChecker): boolean {
  if (checker.isArrayType(type)) return true;
  return ancestryOf(type, checker).some((ancestor) => checker.isArrayType(ancestor.type));
}

/** Asks a plain array for no members: the checker would instantiate all of Array's methods for it. */
export function elementOf(type: TS.Type, checker: TS.TypeChecker): TS.Type | undefined {
  if (checker.isArrayType(type)) return checker.getTypeArguments(type as TS.TypeReference)[0];
  return isList(type, checker) ? type.getNumberIndexType() : undefined;
}

/** Why no column can become a value of the type, going by the type alone and not by its parts. */
export function whyUnreadable(type: TS.Type, checker: TS.TypeChecker): string | undefined {
  const name = (): string => checker.typeToString(type);
  if (type.isUnion() || type.flags & ts.TypeFlags.Null || plainKindOf(type, checker)) return undefined;
  if (isUnresolved(type)) return `the type ${name()} cannot be found. Declare or import it.`;
  if (isGeneric(type)) {
    return (
      `${name()} depends on a type parameter, so its shape is unknown at build time. Name a concrete type, ` +
      'or put the type parameter on a repository interface and let the caller pass its Contract<T>: ' +
      'function open<T>(c: Contract<T>) { return conn.as(c); } … open(contract<IRepository<Beer>>()).'
    );
  }
  if (isList(type, checker) || checker.isTupleType(type)) return undefined;
  const isOpaque =
    !(type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection)) ||
    isFunction(type, checker) ||
    ourKindsOf(type, checker).includes('commands') ||
    (isBuiltIn(type.symbol) && type.symbol.flags & (ts.SymbolFlags.Interface | ts.SymbolFlags.Class));
  if (!isOpaque) return undefined;
  return `a ${name()} cannot be read from a database. Use a primitive, Date, Buffer, array or plain object, or give a class's member a @Serializer.`;
}
