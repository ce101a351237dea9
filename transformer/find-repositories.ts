import type { ContractData } from '../packages/core/contract/format.js';
import { ts } from './compiler.js';
import { standIn, standInForClasses } from './describe/stand-ins.js';
import { taggedRepositories } from './describe/tagged-repositories.js';
import { Report, type Span, spanOf } from './diagnostics.js';
import { findCalls } from './edit/find-calls.js';
import { type Contract, Engine } from './engine.js';
import { openProjects, syntaxErrors } from './project/whole-project.js';

/** `file` is absolute; lines and columns count from 1. */
export interface Location {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

export interface FoundRepository {
  /** Its classes are empty stand-ins, and what their decorators say is in the data. */
  readonly contract: ContractData;
  /** Of each method, by index. */
  readonly locations: readonly Location[];
}

export interface Found {
  readonly repositories: readonly FoundRepository[];
  /** Ours, and syntax errors. A method with an error may be missing from its contract. */
  readonly diagnostics: readonly (Location & { readonly code: number; readonly message: string })[];
}

/**
 * Each type that a project, or one that it refers to, passes to sqlface as a repository or tags
 * `@repository`. Runs none of its code. Throws a BuildError where the tsconfig cannot be read.
 */
export function findRepositories(tsconfig: string): Found {
  const repositories = new Map<string, FoundRepository>();
  const diagnostics = new Map<string, Found['diagnostics'][number]>();
  for (const whole of openProjects(tsconfig)) {
    const engine = Engine.of(whole.program);
    const report = new Report();
    const contracts = whole.files.flatMap((file) => [
      ...taggedRepositories(file, engine.checker, report).map((tagged) =>
        engine.contract(tagged, tagged.node, report),
      ),
      ...findCalls(file, engine.checker).map((call) =>
        call.captures === 'contract' ? engine.contractFor(call, report) : undefined,
      ),
    ]);
    for (const contract of new Set(contracts)) {
      if (!contract) continue;
      const locations = contract.declarations.map((node) => locate(spanOf(node)));
      const key = `${contract.json} ${JSON.stringify(locations)}`;
      if (!repositories.has(key)) repositories.set(key, { contract: withStandIns(contract), locations });
    }
    for (const { file, start, code, messageText } of [...syntaxErrors(whole), ...report.diagnostics]) {
      const message = ts.flattenDiagnosticMessageText(messageText, '\n').replace(/^sqlface: /, '');
      const found = { ...locate({ file: file!, start: start! }), code, message };
      diagnostics.set(JSON.stringify(found), found);
    }
  }
  return { repositories: [...repositories.values()], diagnostics: [...diagnostics.values()] };
}

function withStandIns({ data, table, classes }: Contract): ContractData {
  standInForClasses(table);
  return classes.some(({ ref }) => ref === undefined) ? { ...data, class: standIn(data.name) } : data;
}

function locate({ file, start }: Omit<Span, 'length'>): Location {
  const { line, character } = file.getLineAndCharacterOfPosition(start);
  return { file: file.fileName, line: line + 1, column: character + 1 };
}
