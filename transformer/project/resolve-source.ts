import { statSync } from 'node:fs';
import { dirname, isAbsolute, resolve } from 'node:path';
import { SOURCE_FILE } from './workspace.js';

/** The file that `./x.js` or `./x` stands for, where Node alone would not find the right one. */
export function resolveSource(specifier: string, parent: string): string | undefined {
  if (!/^\.\.?(\/|$)/.test(specifier) && !isAbsolute(specifier)) return undefined;
  const path = resolve(dirname(parent), specifier);
  // In JavaScript, a file that exists is the one meant. In TypeScript it may be stale output.
  const fromSource = SOURCE_FILE.test(parent);
  if (!fromSource && (parent.includes('node_modules') || isFile(path))) return undefined;
  const extensions = fromSource ? ['.ts', '.tsx', '.js'] : [];
  const output = /\.([cm]?)jsx?$/.exec(path);
  const stem = path.slice(0, output?.index);
  const candidates = output
    ? [`${stem}.${output[1]}ts`, `${stem}.tsx`]
    : [...(/(^|\/)\.{0,2}$/.test(specifier) ? [] : [path]), `${path}/index`].flatMap((base) =>
        extensions.map((extension) => base + extension),
      );
  return candidates.find(isFile);
}

function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch {
    return false;
  }
}
