import type { TS } from './compiler.js';
import { forTsJest, forTsPatch, type PatchExtras, type TsJestCompiler } from './hosts/compiler-plugin.js';
import { jestVersion } from './hosts/jest-version.js';

// The public types are loose, so that they fit whichever TypeScript the project has.
// eslint-disable-next-line @typescript-eslint/no-explicit-any
type TransformerFactory = (context: any) => (file: any) => any;

/** The plugin for ts-patch, and for any tool that takes a transformer made from a `ts.Program`. */
export default function sqlface(program: object, _config?: object, extras?: object): TransformerFactory {
  return forTsPatch(program as TS.Program, extras as PatchExtras | undefined);
}

/** `name`, `version` and `factory` are what ts-jest asks of an entry in `astTransformers`. */
export const name = 'sqlface';
export declare const version: number;
Object.defineProperty(exports, 'version', { enumerable: true, get: jestVersion });

export function factory(compiler: object): TransformerFactory {
  return forTsJest(compiler as TsJestCompiler);
}
