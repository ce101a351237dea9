import { type TS, ts } from '../compiler.js';
import type { Report } from '../diagnostics.js';
import { docCommentsOf } from '../tags/doc-comments.js';
import { nearMissOf, tagNamed } from '../tags/names.js';
import { Tags } from '../tags/tags.js';
import { declaresType } from './ancestry.js';
import type { Repository } from './describe-contract.js';

export interface TaggedRepository extends Repository {
  readonly alias: TS.Symbol;
  readonly node: TS.Node;
}

/** The types of a file that are tagged `@repository`. */
export function taggedRepositories(
  file: TS.SourceFile,
  checker: TS.TypeChecker,
  report: Report,
): TaggedRepository[] {
  const found: TaggedRepository[] = [];
  const visit = (node: TS.Node): void => {
    if (declaresType(node) && mentionsTag(node) && new Tags([node], 'type', report).get('repository')) {
      const type = checker.getTypeAtLocation(node.name ?? node);
      const alias = (node.name && checker.getSymbolAtLocation(node.name)) ?? type.symbol;
      if (!node.typeParameters) found.push({ type, alias, node });
      else {
        const example = `/** @repository */ export type Beers = ${alias.name}<Beer>;`;
        report.error('contract', node, `${alias.name} is generic. Tag an instance of it: ${example}`);
      }
    }
    if (!ts.isInterfaceDeclaration(node)) ts.forEachChild(node, visit);
  };
  visit(file);
  return found;
}

/** Other types' comments are none of our business. */
function mentionsTag(node: TS.Node): boolean {
  const words = docCommentsOf(node).flatMap(({ text }) => text.match(/(?<=@)\w+/g) ?? []);
  return words.some((word) => (tagNamed(word) ?? nearMissOf(word)) === 'repository');
}
