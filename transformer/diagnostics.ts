import { type TS, ts } from './compiler.js';

export interface Span {
  readonly file: TS.SourceFile;
  readonly start: number;
  readonly length: number;
}

const CODES = { tag: 77001, contract: 77002, type: 77003, class: 77004 } as const;

/** What describing something gave besides its data. */
export class Report {
  readonly diagnostics: TS.Diagnostic[] = [];
  /** The files that were read, `.sql` files included. */
  readonly files = new Set<string>();
  /** Of the `.sql` files, which can change while the program stays the same. */
  readonly stamps = new Map<string, string>();

  error(kind: keyof typeof CODES, at: TS.Node | Span, message: string): void {
    const { file, start, length } = 'kind' in at ? spanOf(at) : at;
    this.add({
      file,
      start,
      length,
      code: CODES[kind],
      category: ts.DiagnosticCategory.Error,
      source: 'sqlface',
      messageText: `sqlface: ${message}`,
    });
  }

  include(other: Report): void {
    for (const diagnostic of other.diagnostics) this.add(diagnostic);
    for (const file of other.files) this.files.add(file);
  }

  private add(added: TS.Diagnostic): void {
    const isKnown = this.diagnostics.some(
      (known) =>
        known.start === added.start && known.file === added.file && known.messageText === added.messageText,
    );
    if (!isKnown) this.diagnostics.push(added);
  }
}

export function spanOf(node: TS.Node): Span {
  const shown = (node as TS.NamedDeclaration).name ?? node;
  return { file: shown.getSourceFile(), start: shown.getStart(), length: shown.getWidth() };
}

export function formatDiagnostics(diagnostics: readonly TS.Diagnostic[], pretty = false): string {
  const host: TS.FormatDiagnosticsHost = {
    getCanonicalFileName: (name) => name,
    getCurrentDirectory: () => process.cwd(),
    getNewLine: () => '\n',
  };
  return (pretty ? ts.formatDiagnosticsWithColorAndContext : ts.formatDiagnostics)(diagnostics, host);
}

/** For hosts that can fail only by throwing. The compiler's stack would say nothing of use. */
export class BuildError extends Error {
  readonly code = 'SQLFACE_BUILD';

  constructor(diagnostics: readonly TS.Diagnostic[]) {
    super(`The build failed.\n${formatDiagnostics(diagnostics).trimEnd()}`);
    this.name = 'BuildError';
    this.stack = `${this.name}: ${this.message}`;
  }
}
