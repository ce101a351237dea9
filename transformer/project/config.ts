import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { type TS, ts } from '../compiler.js';
import { BuildError } from '../diagnostics.js';

export interface Config {
  readonly path?: string;
  readonly parsed: TS.ParsedCommandLine;
  /** The tsconfig and those that it extends. */
  readonly files: readonly string[];
}

/** A path as the compiler writes it. */
export function compilerPath(path: string): string {
  return resolve(path).replaceAll('\\', '/');
}

/** Each place where a file named `name` is looked for, from beside `file` up to the first that exists. */
export function searchUp(file: string, name: string): string[] {
  const places: string[] = [];
  for (let folder = dirname(file); ; folder = dirname(folder)) {
    places.push(join(folder, name));
    if (existsSync(places.at(-1)!) || folder === dirname(folder)) return places;
  }
}

export function nearest(file: string, name: string): string | undefined {
  const path = searchUp(file, name).at(-1)!;
  return existsSync(path) ? path : undefined;
}

const NO_INPUTS = [18002, 18003];
/** An option or value that only a later compiler knows is no reason to stop. */
const UNKNOWN_OPTION = [5023, 5025, 6046];

/** `path` is a tsconfig or its folder. */
export function readConfig(path: string): Config {
  const file = compilerPath(ts.sys.directoryExists(path) ? join(path, 'tsconfig.json') : path);
  const errors: TS.Diagnostic[] = [];
  const host = {
    ...ts.sys,
    onUnRecoverableConfigFileDiagnostic: (error: TS.Diagnostic) => errors.push(error),
  };
  const parsed = ts.getParsedCommandLineOfConfigFile(file, undefined, host);
  if (parsed) errors.push(...ts.getConfigFileParsingDiagnostics(parsed));
  const fatal = errors.filter(({ code }) => !NO_INPUTS.includes(code) && !UNKNOWN_OPTION.includes(code));
  if (!parsed || fatal.length) throw new BuildError(fatal);
  const extended =
    (parsed.options.configFile as TS.TsConfigSourceFile | undefined)?.extendedSourceFiles ?? [];
  return { path: file, parsed, files: [file, ...extended] };
}

/** The project and those that it refers to, at any depth, each after all that it needs. */
export function inBuildOrder(root: Config, seen = new Set([root.path])): Config[] {
  const needed = (root.parsed.projectReferences ?? []).flatMap((reference) => {
    const path = compilerPath(ts.resolveProjectReferencePath(reference));
    return seen.has(path) ? [] : inBuildOrder(readConfig(path), seen.add(path));
  });
  return [...needed, root];
}

export function defaultConfig(): Config {
  const options = { strict: true, jsx: ts.JsxEmit.ReactJSX };
  return { parsed: { options, fileNames: [], errors: [] }, files: [] };
}

/** Stands in for a tsconfig that takes every source file under `folder`. */
export function folderConfig(folder: string): Config {
  const listing = ts.parseJsonConfigFileContent({}, ts.sys, compilerPath(folder));
  return { parsed: { ...listing, options: defaultConfig().parsed.options }, files: [] };
}

/** The files that the config takes now, which may be more than when it was read. */
export function listedFiles({ path }: Config): readonly string[] {
  try {
    return (path ? readConfig(path) : folderConfig(process.cwd())).parsed.fileNames;
  } catch {
    return [];
  }
}
