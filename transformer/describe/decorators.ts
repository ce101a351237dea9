import { type TS, ts } from '../compiler.js';

export function decoratorsOf(declarations: readonly TS.Node[]): TS.Decorator[] {
  // Decorators are among the modifiers, and most declarations have none.
  if (!declarations.some((node) => (node as TS.PropertyDeclaration).modifiers)) return [];
  return declarations.filter(ts.canHaveDecorators).flatMap((node) => ts.getDecorators(node) ?? []);
}

/** The call of one of our decorators, under whatever name it was imported. */
export function findDecorator(
  name: string,
  declarations: readonly TS.Node[],
  checker: TS.TypeChecker,
): TS.CallExpression | undefined {
  return decoratorsOf(declarations)
    .map((decorator) => decorator.expression)
    .filter(ts.isCallExpression)
    .find((call) => {
      const declaration = checker.getResolvedSignature(call)?.declaration;
      return (
        declaration &&
        ts.isFunctionDeclaration(declaration) &&
        declaration.name?.text === name &&
        declaration.getSourceFile().text.includes('@sqlfaceType sqlConstructor')
      );
    });
}
