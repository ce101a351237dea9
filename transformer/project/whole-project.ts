import { type TS, ts, useOwnCompiler } from '../compiler.js';
import { type Config, readConfig, inBuildOrder } from './config.js';
import { Project } from './project.js';
import { optionsForBundlers, SOURCE_FILE } from './workspace.js';

export interface WholeProject {
  readonly project: Project;
  readonly program: TS.Program;
  /** Those that the tsconfig lists or that they import; no declaration file and no package's. */
  readonly files: readonly TS.SourceFile[];
}

/** The project of a tsconfig, and those that it refers to, for commands that look at every file. */
export function openProjects(tsconfig: string): WholeProject[] {
  useOwnCompiler();
  return inBuildOrder(readConfig(tsconfig)).map(openProject);
}

export function openProject(config: Config): WholeProject {
  const project = new Project(config, optionsForBundlers(config.parsed.options));
  const program = project.openAll();
  const files = program
    .getSourceFiles()
    .filter((file) => SOURCE_FILE.test(file.fileName) && !program.isSourceFileFromExternalLibrary(file));
  return { project, program, files };
}

export function syntaxErrors({ program, files }: WholeProject): TS.Diagnostic[] {
  return files
    .flatMap((file) => program.getSyntacticDiagnostics(file))
    .filter(({ category }) => category === ts.DiagnosticCategory.Error);
}
