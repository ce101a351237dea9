import { type TS, ts, useOwnCompiler } from '../compiler.js';
import { compilerPath, type Config, defaultConfig, nearest, readConfig, inBuildOrder } from './config.js';
import { Project } from './project.js';
import { stampOf } from './stamp.js';

export const SOURCE_FILE = /(?<!\.d)\.(?:[cm]?ts|tsx)$/;

/** Reads imports as a bundler does, and leaves them in the output. */
export function optionsForBundlers(own: TS.CompilerOptions): TS.CompilerOptions {
  return {
    module: ts.ModuleKind.Preserve,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    lib: own.lib ?? ['lib.esnext.d.ts'],
  };
}

interface Family {
  readonly configs: readonly Config[];
  readonly stamps: ReadonlyMap<string, string>;
}

/** Gives each file the project of its nearest tsconfig.json, or of the referenced one that lists it. */
export class Workspace {
  private readonly families = new Map<string | undefined, Family>();
  private readonly projects = new Map<string | undefined, Project>();

  constructor(
    private readonly overrides = optionsForBundlers,
    private readonly tsconfig?: string,
  ) {}

  projectFor(file: string): Project {
    useOwnCompiler();
    const { configs } = this.family(this.tsconfig ?? nearest(file, 'tsconfig.json'));
    const path = compilerPath(file);
    const config = configs.find(({ parsed }) => parsed.fileNames.includes(path)) ?? configs[0];
    if (!this.projects.has(config.path)) {
      this.projects.set(config.path, new Project(config, this.overrides(config.parsed.options)));
    }
    return this.projects.get(config.path)!;
  }

  /** Call when files may have changed. */
  refresh(): void {
    const stamps = [...this.families.values()].flatMap((family) => [...family.stamps]);
    if (stamps.some(([path, stamp]) => stampOf(path) !== stamp)) {
      this.families.clear();
      this.projects.clear();
    }
    for (const project of this.projects.values()) project.refresh();
  }

  private family(tsconfig: string | undefined): Family {
    if (!this.families.has(tsconfig)) {
      const configs = tsconfig ? inBuildOrder(readConfig(tsconfig)).reverse() : [defaultConfig()];
      const files = configs.flatMap((config) => config.files);
      this.families.set(tsconfig, { configs, stamps: new Map(files.map((path) => [path, stampOf(path)])) });
    }
    return this.families.get(tsconfig)!;
  }
}
