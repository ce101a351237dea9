import { statSync } from 'node:fs';

/** Changes whenever the file does. A file that is missing has the empty stamp. */
export function stampOf(path: string): string {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats ? `${stats.mtimeMs}:${stats.ctimeMs}:${stats.size}` : '';
  } catch {
    return '';
  }
}
