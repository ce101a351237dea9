import { type TS, ts } from '../compiler.js';
import type { Capture, FilePlan } from '../engine.js';
import type { ClassPath } from './class-path.js';
import type { OurCall } from './find-calls.js';

/** Whether added imports go after the statement. */
export function isPreamble(node: TS.Statement): boolean {
  return (
    ts.isImportDeclaration(node) || (ts.isExpressionStatement(node) && ts.isStringLiteral(node.expression))
  );
}

/** One number for each range of a file under 64 MB. */
function placeOf(node: TS.Node): number {
  return node.pos * 2 ** 26 + node.end;
}

/** Goes by position, because the plan may come from another parse of the same text. */
export class TreeEditor {
  private readonly factory: TS.NodeFactory;
  private readonly imports = new Map<string, string>();

  constructor(
    private readonly plan: FilePlan,
    private readonly context: TS.TransformationContext,
    private readonly parsed: TS.SourceFile,
    private readonly commonJs: boolean,
  ) {
    this.factory = context.factory;
  }

  edit(file: TS.SourceFile): TS.SourceFile {
    const calls = new Map(this.plan.calls.map((site) => [placeOf(site.call.node), site]));
    const holders = new Set<number>();
    for (const { call } of this.plan.calls) ts.findAncestor(call.node, (node) => !holders.add(placeOf(node)));
    const visit = (node: TS.Node): TS.Node => {
      const original = ts.getOriginalNode(node);
      const place = placeOf(original);
      if (original === node && node.pos >= 0 && !holders.has(place)) return node;
      const visited = ts.visitEachChild(node, visit, this.context);
      const site = calls.get(place);
      if (site && ts.isCallExpression(visited)) return this.withData(visited, site.call, site.capture);
      if (!('statements' in visited)) return visited;
      const hoisted = this.plan.captures
        .filter(({ scope }) => placeOf(scope) === place && !scope.parent === ts.isSourceFile(visited))
        .map((capture) => this.builder(capture));
      return hoisted.length ? this.withStatements(visited, hoisted) : visited;
    };
    return this.withImports(visit(file) as TS.SourceFile);
  }

  /** They follow the file's own imports, whose order stays as it was. */
  private withImports(file: TS.SourceFile): TS.SourceFile {
    if (!this.imports.size) return file;
    const f = this.factory;
    const added = [...this.imports].map(([specifier, name]) => {
      const clause = f.createImportClause(
        false,
        undefined,
        f.createNamespaceImport(f.createIdentifier(name)),
      );
      return f.createImportDeclaration(undefined, clause, f.createStringLiteral(specifier));
    });
    const statements = [...file.statements];
    statements.splice(
      statements.findIndex((node) => !isPreamble(node)),
      0,
      ...added,
    );
    return f.updateSourceFile(file, ts.setTextRange(f.createNodeArray(statements), file.statements));
  }

  private withData(node: TS.CallExpression, call: OurCall, capture: Capture): TS.CallExpression {
    const f = this.factory;
    const data = f.createCallExpression(f.createIdentifier(capture.name), undefined, []);
    const padded = call.declaration.parameters.map((_, index) => node.arguments[index] ?? f.createVoidZero());
    let all: TS.Expression[] =
      call.captures === 'contract' ? [data, ...node.arguments.slice(1)] : [...padded, data];
    if (call.captures === 'types' && node.arguments.some(ts.isSpreadElement)) {
      // How many arguments a spread gives is known only at run time.
      const blanks = f.createArrayLiteralExpression([...padded.map(() => f.createVoidZero()), data]);
      const given = f.createArrayLiteralExpression(node.arguments);
      all = [f.createSpreadElement(this.callGlobal('Object', 'assign', blanks, given))];
    }
    return f.updateCallExpression(node, node.expression, node.typeArguments, all);
  }

  private withStatements(node: TS.Node, added: readonly TS.Statement[]): TS.Node {
    const f = this.factory;
    const { statements } = node as TS.Block;
    const all = [...statements, ...added];
    const list = (items: TS.Statement[]): TS.NodeArray<TS.Statement> =>
      ts.setTextRange(f.createNodeArray(items), statements);
    if (ts.isBlock(node)) return f.updateBlock(node, list(all));
    if (ts.isModuleBlock(node)) return f.updateModuleBlock(node, list(all));
    if (ts.isCaseClause(node)) return f.updateCaseClause(node, node.expression, all);
    if (ts.isDefaultClause(node)) return f.updateDefaultClause(node, all);
    return f.updateSourceFile(node as TS.SourceFile, list(all));
  }

  /** A function declaration is ready before its module runs, which an import cycle can call for. */
  private builder({ name, json, classes }: Capture): TS.Statement {
    const f = this.factory;
    const data = (): TS.Expression => f.createPropertyAccessExpression(f.createIdentifier(name), 'data');
    const assign = (target: TS.Expression, value: TS.Expression): TS.Statement =>
      f.createExpressionStatement(f.createAssignment(target, value));
    const fill = [
      assign(data(), this.callGlobal('JSON', 'parse', f.createStringLiteral(json, true))),
      ...classes.map(({ ref, path }) => {
        const types = f.createPropertyAccessExpression(data(), 'types');
        const owner = ref === undefined ? data() : f.createElementAccessExpression(types, ref);
        const lazy = f.createArrowFunction(
          undefined,
          undefined,
          [],
          undefined,
          undefined,
          this.reference(path),
        );
        return assign(f.createPropertyAccessExpression(owner, 'class'), lazy);
      }),
    ];
    const body = [
      f.createIfStatement(f.createLogicalNot(data()), f.createBlock(fill, true)),
      f.createReturnStatement(data()),
    ];
    return f.createFunctionDeclaration(
      undefined,
      undefined,
      name,
      undefined,
      [],
      undefined,
      f.createBlock(body, true),
    );
  }

  private reference(path: ClassPath): TS.Expression {
    const f = this.factory;
    const start = 'name' in path ? this.localName(path.name) : this.module(path);
    return path.path.reduce<TS.Expression>(
      (owner, step) => f.createElementAccessExpression(owner, f.createStringLiteral(step)),
      start,
    );
  }

  /** With its original, the compiler rewrites the name where a module or namespace exports it. */
  private localName({ text, pos, end }: TS.Identifier): TS.Expression {
    const find = (node: TS.Node): TS.Node | undefined => {
      if (node.pos > pos || node.end < end) return undefined;
      return ts.isIdentifier(node) ? node : ts.forEachChild(node, find);
    };
    const isHere = this.parsed.text.slice(pos, end).endsWith(text);
    return ts.setOriginalNode(this.factory.createIdentifier(text), isHere ? find(this.parsed) : undefined);
  }

  private module({ specifier, path }: ClassPath & { specifier: string }): TS.Expression {
    const f = this.factory;
    // Required only when needed, so that it cannot change the order in which a cycle loads.
    if (this.commonJs) {
      return f.createCallExpression(f.createIdentifier('require'), undefined, [
        f.createStringLiteral(specifier),
      ]);
    }
    if (!this.imports.has(specifier)) this.imports.set(specifier, `__sqlfaceModule${this.imports.size + 1}`);
    const module = f.createIdentifier(this.imports.get(specifier)!);
    return path.length ? module : f.createPropertyAccessExpression(module, 'default');
  }

  private callGlobal(owner: string, method: string, ...values: TS.Expression[]): TS.Expression {
    const callee = this.factory.createPropertyAccessExpression(this.factory.createIdentifier(owner), method);
    return this.factory.createCallExpression(callee, undefined, values);
  }
}
