import { existsSync } from 'node:fs';
import type { TS } from '../compiler.js';
import { BuildError } from '../diagnostics.js';
import type { Extensions } from '../edit/class-import.js';
import { editText } from '../edit/edit-text.js';
import { projectExtensions } from '../edit/extensions.js';
import { Engine } from '../engine.js';
import { compilerPath } from '../project/config.js';
import type { Project } from '../project/project.js';
import { SOURCE_FILE, Workspace } from '../project/workspace.js';

export interface Output {
  readonly code: string;
  readonly map: string;
}

type Watch = (file: string) => void;

/** The TypeScript file that a bundler's module id stands for. */
export function sourceOf(id: string): string | undefined {
  const [path, query = ''] = id.split('?');
  const isAsset = /(^|&)(raw|url)(&|$)/.test(query);
  return SOURCE_FILE.test(path) && !isAsset && !id.startsWith('\0') && existsSync(path) ? path : undefined;
}

/** What the plugins of all bundlers share. */
export class BundlerHost {
  private readonly workspace: Workspace;
  /** For each file with a call of ours, the files that bear on it. */
  private readonly inputs = new Map<string, ReadonlySet<string>>();
  private readonly extensions = new WeakMap<TS.Program, Extensions>();
  private mayHaveChanged = false;

  /** `isChecked` says that a loader may type-check our edits, and so refuse an import of a `.ts` file. */
  constructor(
    tsconfig: string | undefined,
    private readonly isChecked: boolean,
  ) {
    this.workspace = new Workspace(undefined, tsconfig);
  }

  noteChange(): void {
    this.mayHaveChanged = true;
  }

  callersThatUse(file: string): string[] {
    const path = compilerPath(file);
    return [...this.inputs].filter(([, inputs]) => inputs.has(path)).map(([caller]) => caller);
  }

  /** Gives TypeScript, for the bundler to compile as it does any other. */
  edit(file: string, code: string, watch: Watch): Output | undefined {
    this.refresh();
    const project = this.workspace.projectFor(file);
    const { program, file: source } = project.open(compilerPath(file), code);
    const plan = Engine.of(program).plan(source, this.extensionsIn(program));
    if (plan.calls.length || plan.report.diagnostics.length)
      this.follow(file, project, plan.report.files, watch);
    if (plan.report.diagnostics.length) throw new BuildError(plan.report.diagnostics);
    if (!plan.calls.length) return undefined;
    const { default: MagicString } = require('magic-string') as typeof import('magic-string', {
      with: { 'resolution-mode': 'import' },
    });
    const text = new MagicString(code);
    editText(plan, text);
    const map = text.generateMap({ source: file, includeContent: true, hires: 'boundary' });
    return { code: text.toString(), map: map.toString() };
  }

  /** Gives JavaScript, for a bundler that has no TypeScript of its own. */
  compile(file: string, watch: Watch): Output {
    this.refresh();
    const project = this.workspace.projectFor(file);
    watch(file);
    const { code, map } = project.emit(compilerPath(file), 'source', (read) => {
      if (read.size) this.follow(file, project, read, watch);
    });
    return { code, map: JSON.stringify({ ...(JSON.parse(map) as object), sources: [file] }) };
  }

  private extensionsIn(program: TS.Program): Extensions {
    if (!this.isChecked) return 'source';
    if (!this.extensions.has(program)) {
      const own = program.getSourceFiles().filter((file) => !file.isDeclarationFile);
      this.extensions.set(program, projectExtensions(own, program));
    }
    return this.extensions.get(program)!;
  }

  private refresh(): void {
    if (this.mayHaveChanged) this.workspace.refresh();
    this.mayHaveChanged = false;
  }

  private follow(file: string, project: Project, read: Iterable<string>, watch: Watch): void {
    const path = compilerPath(file);
    const isOwn = (name: string): boolean => name !== path && !name.includes('/node_modules/');
    const sources = [...project.influences(path), ...project.config.files].filter((name) => existsSync(name));
    const inputs = new Set([...sources, ...[...read].map(compilerPath)].filter(isOwn));
    this.inputs.set(path, inputs);
    for (const input of inputs) watch(input);
  }
}
