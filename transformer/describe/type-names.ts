import type { TypeRef } from '../../packages/core/contract/format.js';
import { type TS, ts } from '../compiler.js';
import { didYouMean } from '../spelling.js';
import { TagError } from '../tags/recordset-tag.js';
import type { Ancestor } from './ancestry.js';
import { declaredName, namingSymbol } from './identity.js';
import { partsOf, type TypeTable } from './type-table.js';

const PRIMITIVES = ['string', 'number', 'bigint', 'boolean'] as const;

/** Finds the types that a tag names: among those that `root` reaches, else in scope at `owner`. */
export function typeResolver(
  root: TypeRef,
  owner: TS.Node,
  ancestry: readonly Ancestor[],
  table: TypeTable,
): (name: string) => TypeRef {
  const { checker } = table;
  const refs = new Set([root]);
  for (const ref of refs) for (const part of partsOf(table.types[ref])) refs.add(part);
  const reached: { ref: TypeRef; symbol: TS.Symbol }[] = [];
  for (const ref of refs) {
    const { type } = table.entries[ref];
    const symbol = type && namingSymbol(type);
    if (symbol) reached.push({ ref, symbol });
  }

  return (name) => {
    const primitive = PRIMITIVES.find((kind) => kind === name);
    if (primitive) return table.add({ kind: primitive });
    const symbol = symbolInScope(name, owner, checker);
    const declared = symbol && checker.getDeclaredTypeOfSymbol(symbol);
    const given = declared && ancestry.map((ancestor) => ancestor.given.get(declared)).find(Boolean);
    if (given) return table.ref(given);

    const same = reached.filter((type) => type.symbol === symbol);
    const found = same.length ? same : reached.filter((type) => declaredName(type.symbol) === name);
    if (found.length === 1) return found[0].ref;
    if (found.length)
      throw new TagError(`${name} could be any of ${found.length} types. Give the one you mean an alias.`);
    if (declared) return table.ref(declared);
    const hint = didYouMean(
      name,
      reached.map((type) => declaredName(type.symbol)),
    );
    throw new TagError(`The type ${name} is not in scope, and the result does not reach it.${hint}`);
  };
}

function symbolInScope(name: string, owner: TS.Node, checker: TS.TypeChecker): TS.Symbol | undefined {
  const [first, ...path] = name.split('.');
  const meaning = path.length ? ts.SymbolFlags.Namespace : ts.SymbolFlags.Type;
  const follow = (symbol: TS.Symbol | undefined): TS.Symbol | undefined =>
    symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const inside = (owner as TS.NamedDeclaration).name ?? owner;
  let symbol = follow(checker.resolveName(first, inside, meaning, false));
  for (const step of path) symbol = follow(symbol && checker.tryGetMemberInModuleExports(step, symbol));
  return symbol && symbol.flags & ts.SymbolFlags.Type ? symbol : undefined;
}
