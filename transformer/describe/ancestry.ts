import { type TS, ts } from '../compiler.js';
import { markOf } from '../tags/doc-comments.js';

/** A base is declared in terms of its heir's type parameters; `given` says what those stand for. */
export interface Ancestor {
  readonly type: TS.Type;
  readonly given: ReadonlyMap<TS.Type, TS.Type>;
}

export function objectFlags(type: TS.Type): TS.ObjectFlags {
  return type.flags & ts.TypeFlags.Object ? (type as TS.ObjectType).objectFlags : 0;
}

/** The generic type that this one instantiates, or itself. */
export function targetOf(type: TS.Type): TS.Type {
  return objectFlags(type) & ts.ObjectFlags.Reference ? (type as TS.TypeReference).target : type;
}

export function typeArgumentsOf(type: TS.Type, checker: TS.TypeChecker): readonly TS.Type[] {
  if (!(objectFlags(type) & ts.ObjectFlags.Reference)) return [];
  const count = (type as TS.TypeReference).target.typeParameters?.length ?? 0;
  return checker.getTypeArguments(type as TS.TypeReference).slice(0, count);
}

/** What the type extends or intersects. */
export function basesOf(type: TS.Type, checker: TS.TypeChecker): readonly TS.Type[] {
  if (type.isIntersection()) return type.types;
  const target = targetOf(type);
  return target.isClassOrInterface() ? checker.getBaseTypes(target) : [];
}

function implementedBy(type: TS.Type, checker: TS.TypeChecker): TS.Type[] {
  if (!(type.symbol?.flags & ts.SymbolFlags.Class)) return [];
  return (type.symbol.declarations ?? [])
    .flatMap((declaration) => (ts.isClassLike(declaration) && declaration.heritageClauses) || [])
    .filter((clause) => clause.token === ts.SyntaxKind.ImplementsKeyword)
    .flatMap((clause) => clause.types.map((node) => checker.getTypeAtLocation(node)));
}

const ancestries = new WeakMap<TS.Type, Ancestor[]>();

/** The type, then all that it extends, implements or intersects, nearest first. */
export function ancestryOf(start: TS.Type, checker: TS.TypeChecker): readonly Ancestor[] {
  let found = ancestries.get(start);
  if (found) return found;
  ancestries.set(start, (found = []));
  const queue: Ancestor[] = [{ type: start, given: new Map() }];
  for (const { type, given: inherited } of queue) {
    if (found.some((known) => known.type === type)) continue;
    const given = new Map(inherited);
    typeArgumentsOf(type, checker).forEach((argument, index) => {
      const parameter = (type as TS.TypeReference).target.typeParameters![index];
      given.set(parameter, inherited.get(argument) ?? argument);
    });
    found.push({ type, given });
    for (const base of [...basesOf(type, checker), ...implementedBy(type, checker)]) {
      queue.push({ type: base, given });
    }
  }
  return found;
}

const ourKinds = new WeakMap<TS.Type, readonly string[]>();

/** Which of our own types this one is or extends, nearest first. */
export function ourKindsOf(type: TS.Type, checker: TS.TypeChecker): readonly string[] {
  let kinds = ourKinds.get(type);
  if (!kinds) {
    ourKinds.set(
      type,
      (kinds = ancestryOf(type, checker).flatMap((ancestor) => ourKindOf(ancestor.type) ?? [])),
    );
  }
  return kinds;
}

export function ourKindOf(type: TS.Type): string | undefined {
  const declaration = type.symbol?.declarations?.[0];
  return declaration && markOf(declaration, 'Type');
}

/** Where tags on the type stand. */
export function typeDeclarations(...symbols: (TS.Symbol | undefined)[]): TS.Declaration[] {
  const found: TS.Declaration[] = [];
  for (const symbol of symbols) {
    for (const node of symbol?.declarations ?? [])
      if (declaresType(node) && !found.includes(node)) found.push(node);
  }
  return found;
}

export function declaresType(
  node: TS.Node,
): node is TS.InterfaceDeclaration | TS.ClassLikeDeclaration | TS.TypeAliasDeclaration {
  return ts.isInterfaceDeclaration(node) || ts.isClassLike(node) || ts.isTypeAliasDeclaration(node);
}

/** The class that a value of the type is an instance of. */
export function classTypeOf(type: TS.Type): TS.Type | undefined {
  const parts = type.isIntersection() ? type.types : [type];
  return parts.find((part) => objectFlags(targetOf(part)) & ts.ObjectFlags.Class);
}

export function hasModifier(declaration: TS.Declaration | undefined, flags: TS.ModifierFlags): boolean {
  return !!declaration && (ts.getCombinedModifierFlags(declaration) & flags) !== 0;
}

/** In declaration order, inherited ones first. The checker's own order varies with what it saw before. */
export function orderedProperties(type: TS.Type, checker: TS.TypeChecker): readonly TS.Symbol[] {
  const properties = checker.getPropertiesOfType(type);
  if (objectFlags(type) & ts.ObjectFlags.Mapped) {
    const depthOf = (node: TS.Node | undefined): number =>
      node && declaresType(node.parent)
        ? ancestryOf(checker.getTypeAtLocation(node.parent), checker).length
        : 0;
    return properties
      .map((symbol) => ({ symbol, node: symbol.declarations?.[0] }))
      .map(({ symbol, node }) => ({ symbol, depth: depthOf(node), position: node?.pos ?? 0 }))
      .sort((a, b) => a.depth - b.depth || a.position - b.position || compare(a.symbol.name, b.symbol.name))
      .map(({ symbol }) => symbol);
  }
  const inherited = basesOf(type, checker).flatMap((base) => orderedProperties(base, checker));
  if (!inherited.length) return properties;
  const byName = new Map(properties.map((symbol) => [symbol.escapedName, symbol]));
  const names = new Set([...inherited, ...properties].map((symbol) => symbol.escapedName));
  return [...names].flatMap((name) => byName.get(name) ?? []);
}

export function isSymbolKeyed(property: TS.Symbol): boolean {
  return (property.escapedName as string).startsWith('__@');
}

/** The same in every locale. */
export function compare(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}
