import { existsSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { nearest } from '../../transformer/project/config.js';
import { usageError } from './terminal.js';

/** The file that `-p` stands for; without it, the nearest tsconfig.json. */
export function findTsconfig(given: string | undefined): string {
  if (given === undefined) {
    const found = nearest(resolve('tsconfig.json'), 'tsconfig.json');
    if (found) return found;
    throw usageError(
      'There is no tsconfig.json here or above. Name one with -p, or make one with: npx tsc --init',
    );
  }
  const path = statSync(given, { throwIfNoEntry: false })?.isDirectory()
    ? join(given, 'tsconfig.json')
    : given;
  if (existsSync(path)) return resolve(path);
  throw usageError(`There is no file ${path}. Give -p a tsconfig, or the folder of one.`);
}
