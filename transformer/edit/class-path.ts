import { type TS, ts } from '../compiler.js';
import { hasModifier } from '../describe/ancestry.js';
import { declaredName } from '../describe/identity.js';
import { nearest } from '../project/config.js';
import { type ClassImport, findImport, type ImportSite } from './class-import.js';

/** A class that the calling file declares: `name`, then `path`, inside `scope`. */
export interface LocalClass {
  readonly name: TS.Identifier;
  readonly path: readonly string[];
  readonly scope: TS.Node;
}

export type ClassPath = LocalClass | ClassImport;

/** How code at `call` can get at the class, or else what the user must change. */
export function findClass(
  symbol: TS.Symbol,
  call: TS.Node | undefined,
  site: ImportSite,
): ClassPath | string {
  const declaration = symbol.valueDeclaration!;
  const name = declaredName(symbol);
  const home = declaration.getSourceFile();
  const isGlobal = !ts.isExternalModule(home) && declaration.parent === home;
  if (call && (home === site.file || isGlobal)) {
    return (
      findLocal(declaration, call) ??
      `The class ${name} is not in scope at this call. Declare it, with a name, at the top level of the module.`
    );
  }
  const where = site.program.isSourceFileFromExternalLibrary(home)
    ? "its package's entry point"
    : 'its module';
  return (
    findImport(symbol, site) ??
    `The class ${name} cannot be reached from this file, and sqlface must build its instances: export ${name} from ${where}, as a value (${home.fileName.split('/').slice(-2).join('/')}).`
  );
}

/** An argument's class is needed only for those, and another package may be there only for its types. */
export function mayHaveOurDecorators(symbol: TS.Symbol): boolean {
  const { fileName, isDeclarationFile } = symbol.valueDeclaration!.getSourceFile();
  const manifest = isDeclarationFile ? nearest(fileName, 'package.json') : undefined;
  if (!manifest || !fileName.includes('/node_modules/')) return true;
  const text = ts.sys.readFile(manifest) ?? '';
  // A folder such as dist/esm may have a package.json that holds only "type".
  return text.includes('"sqlface"') || !text.includes('"name"');
}

function findLocal(declaration: TS.Declaration, call: TS.Node): LocalClass | undefined {
  const path: string[] = [];
  let named = ts.isClassExpression(declaration) ? declaration.parent : declaration;
  for (;;) {
    const isNamed =
      ts.isClassDeclaration(named) || ts.isVariableDeclaration(named) || ts.isModuleDeclaration(named);
    const name = isNamed ? (named as TS.NamedDeclaration).name : undefined;
    if (!name || !ts.isIdentifier(name)) return undefined;
    const scope = ts.isVariableDeclaration(named) ? named.parent.parent.parent : named.parent;
    if (ts.isSourceFile(scope)) return { name, path, scope: call.getSourceFile() };
    if (ts.findAncestor(call, (node) => node === scope) && !ts.isModuleDeclaration(scope)) {
      return {
        name,
        path,
        scope: ts.isCaseOrDefaultClause(scope) || 'statements' in scope ? scope : call.getSourceFile(),
      };
    }
    const isExported =
      ts.isModuleBlock(scope) && hasModifier(named as TS.Declaration, ts.ModifierFlags.Export);
    if (!isExported && !ts.isModuleDeclaration(scope)) return undefined;
    path.unshift(name.text);
    named = isExported ? scope.parent : scope;
  }
}

/** Whether the name means something else inside `scope`. */
export function isHidden(
  { name, scope: home }: LocalClass,
  scope: TS.Node,
  checker: TS.TypeChecker,
): boolean {
  if (scope === home) return false;
  const seen = (node: TS.Node): unknown => checker.resolveName(name.text, node, ts.SymbolFlags.Value, false);
  return seen(scope) !== seen(home);
}
