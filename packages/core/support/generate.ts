function probe(): boolean {
  try {
    new Function('');
    return true;
  } catch {
    return false;
  }
}

/** False under `--disallow-code-generation-from-strings`, where closures must do the same work. */
export const canGenerate = probe();

/** Evaluates the expression `source`, in which each key of `scope` is a constant. */
export function generate<T>(source: string, scope: Record<string, unknown>): T {
  return new Function(...Object.keys(scope), `'use strict'; return ${source};`)(...Object.values(scope)) as T;
}
