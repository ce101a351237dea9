import type TS from '@typescript/typescript6';

export type { TS };
export type Compiler = typeof TS;

/** The compiler that made the program in hand. Kinds and flags differ between versions. */
export let ts: Compiler;

export function useCompiler(compiler: Compiler): void {
  ts = compiler;
}

/** For hosts that bring no compiler. The project's own may be TypeScript 7, which has no such API. */
export function useOwnCompiler(): Compiler {
  useCompiler(require('@typescript/typescript6') as Compiler);
  return ts;
}
