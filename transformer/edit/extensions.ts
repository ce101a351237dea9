import { type TS, ts } from '../compiler.js';
import { type Extensions, specifiersOf } from './class-import.js';

function lacksExtension(specifier: string): boolean {
  return !/\.([cm]?[jt]sx?|json|css|svg|png)$|\?/.test(specifier);
}

/** For the compiler's output. Node needs an extension, so it is left out only where the file leaves it out. */
export function fileExtensions(file: TS.SourceFile): Extensions {
  const values = specifiersOf(file).filter(
    ({ text, parent }) =>
      text.startsWith('.') && ts.isImportDeclaration(parent) && !parent.importClause?.isTypeOnly,
  );
  return values.length && values.every(({ text }) => lacksExtension(text)) ? 'none' : 'output';
}

/** For source code that the user's own tools will read: what works for their imports will work for ours. */
export function projectExtensions(files: readonly TS.SourceFile[], program: TS.Program): Extensions {
  const written = files.flatMap(specifiersOf).flatMap(({ text }) => (text.startsWith('.') ? text : []));
  const { allowImportingTsExtensions, configFilePath } = program.getCompilerOptions();
  if (written.some((text) => /\.[cm]?tsx?$/.test(text))) return 'source';
  const count = written.filter(lacksExtension).length;
  if (written.length) return count * 2 >= written.length ? 'none' : 'output';
  return allowImportingTsExtensions || !configFilePath ? 'source' : 'output';
}
