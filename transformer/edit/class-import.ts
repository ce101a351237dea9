import { posix } from 'node:path';
import { type TS, ts } from '../compiler.js';

/** A class of another module: the exports to follow from it. */
export interface ClassImport {
  readonly specifier: string;
  readonly path: readonly string[];
}

/** How a relative import ends: as the source file does, as its output does, or with no extension. */
export type Extensions = 'source' | 'output' | 'none';

export interface ImportSite {
  readonly program: TS.Program;
  readonly file: TS.SourceFile;
  readonly extensions: Extensions;
}

interface Module {
  readonly specifier: string;
  readonly symbol: TS.Symbol;
}

export function findImport(target: TS.Symbol, site: ImportSite): ClassImport | undefined {
  const checker = site.program.getTypeChecker();
  for (const { specifier, symbol } of candidateModules(target.valueDeclaration!.getSourceFile(), site)) {
    const path = exportPath(target, symbol, checker, 0);
    if (path) return { specifier, path };
  }
  return undefined;
}

function* candidateModules(home: TS.SourceFile, site: ImportSite): Iterable<Module> {
  const { program, file } = site;
  const checker = program.getTypeChecker();
  const symbol = checker.getSymbolAtLocation(home);
  const isExternal = program.isSourceFileFromExternalLibrary(home);
  const direct = (from: string, folder = '.'): Module[] =>
    symbol ? [{ symbol, specifier: relativeSpecifier(from, folder, home, site.extensions) }] : [];
  // A path alias that only types use may be unknown at run time, so the project's own files go by path.
  if (!home.isDeclarationFile && !isExternal) yield* direct(file.fileName);

  const imported = importsOf(file, checker);
  yield* imported;
  for (const other of program.getSourceFiles()) {
    if (!isExternal && other.isDeclarationFile) continue;
    yield* importsOf(other, checker).filter((module) => isPackageSeenFrom(module, site));
  }
  if (isExternal) return;
  // The output of a referenced project is laid out as its declarations are.
  for (const { specifier, symbol: neighbour } of imported) {
    const declaration = neighbour.valueDeclaration;
    if (!specifier.startsWith('.') || !declaration?.getSourceFile().isDeclarationFile) continue;
    const { fileName } = declaration.getSourceFile();
    const isFolder = /\/index\.d\.\w+$/.test(fileName) && !/\/index(\.\w+)?$/.test(specifier);
    yield* direct(fileName, isFolder ? specifier : posix.dirname(specifier));
  }
  if (!imported.some(({ specifier }) => !specifier.startsWith('.') && isReferenced(specifier))) {
    yield* direct(file.fileName);
  }

  function isReferenced(specifier: string): boolean {
    const folder = posix.dirname(resolve(specifier, site) ?? '/');
    return folder !== '/' && home.fileName.startsWith(`${folder}/`);
  }
}

const importLists = new WeakMap<TS.TypeChecker, Map<TS.SourceFile, Module[]>>();

function importsOf(file: TS.SourceFile, checker: TS.TypeChecker): Module[] {
  if (!importLists.has(checker)) importLists.set(checker, new Map());
  const lists = importLists.get(checker)!;
  if (!lists.has(file)) {
    const modules = specifiersOf(file).flatMap((literal) => {
      const symbol = literal.pos < 0 ? undefined : checker.getSymbolAtLocation(literal);
      return symbol ? [{ specifier: literal.text, symbol }] : [];
    });
    lists.set(file, modules);
  }
  return lists.get(file)!;
}

/** Those of imports, re-exports and `import()` types, as the compiler has collected them. */
export function specifiersOf(file: TS.SourceFile): readonly TS.StringLiteralLike[] {
  return (file as { imports?: readonly TS.StringLiteralLike[] }).imports ?? [];
}

function resolve(specifier: string, { program, file }: ImportSite): string | undefined {
  const options = program.getCompilerOptions();
  return ts.resolveModuleName(
    specifier,
    file.fileName,
    options,
    ts.sys,
    undefined,
    undefined,
    file.impliedNodeFormat,
  ).resolvedModule?.resolvedFileName;
}

function isPackageSeenFrom({ specifier, symbol }: Module, site: ImportSite): boolean {
  if (/^[.#/]/.test(specifier) || !symbol.valueDeclaration || !ts.isSourceFile(symbol.valueDeclaration))
    return false;
  return resolve(specifier, site) === symbol.valueDeclaration.fileName;
}

export function relativeSpecifier(
  from: string,
  folder: string,
  to: TS.SourceFile,
  extensions: Extensions,
): string {
  const path = posix.join(folder, posix.relative(posix.dirname(`/${from}`), `/${to.fileName}`));
  const written =
    extensions === 'source' && !to.isDeclarationFile
      ? path
      : path.replace(/(?:\.d)?\.([cm]?)[jt]sx?$/, (_, flavour: string) =>
          extensions === 'none' && !flavour ? '' : `.${flavour}js`,
        );
  return written.startsWith('../') ? written : `./${written}`;
}

const NAMESPACE_DEPTH = 3;

function exportPath(
  target: TS.Symbol,
  module: TS.Symbol,
  checker: TS.TypeChecker,
  depth: number,
): string[] | undefined {
  // The properties of a module's type are its values: what is exported only as a type is not among them.
  const whole = module.exports?.get(ts.InternalSymbolName.ExportEquals);
  const type = checker.getTypeOfSymbol(whole ?? module);
  if (whole && type.symbol === target) return [];
  const namespaces: [string, TS.Symbol][] = [];
  for (const exported of type.getProperties()) {
    const value = valueOf(exported, checker);
    if (!value || !checker.getPropertyOfType(type, exported.name)) continue;
    if (value === target) return [exported.name];
    const isAlike = value.flags & (ts.SymbolFlags.Variable | ts.SymbolFlags.Property);
    if (
      isAlike &&
      ts.isClassExpression(target.valueDeclaration!) &&
      checker.getTypeOfSymbol(value).symbol === target
    ) {
      return [exported.name];
    }
    if (value.flags & ts.SymbolFlags.ValueModule) namespaces.push([exported.name, value]);
  }
  for (const [name, namespace] of depth < NAMESPACE_DEPTH ? namespaces : []) {
    const path = exportPath(target, namespace, checker, depth + 1);
    if (path) return [name, ...path];
  }
  return undefined;
}

function valueOf(exported: TS.Symbol, checker: TS.TypeChecker): TS.Symbol | undefined {
  const seen = new Set<TS.Symbol>();
  let symbol: TS.Symbol | undefined = exported;
  for (; symbol && symbol.flags & ts.SymbolFlags.Alias; symbol = checker.getImmediateAliasedSymbol(symbol)) {
    if (seen.has(symbol) || symbol.declarations?.some(ts.isTypeOnlyImportOrExportDeclaration))
      return undefined;
    seen.add(symbol);
  }
  return symbol;
}
