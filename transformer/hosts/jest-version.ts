import { createHash, randomUUID } from 'node:crypto';
import { appendFileSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { TS } from '../compiler.js';
import { specifiersOf } from '../edit/class-import.js';
import type { FilePlan } from '../engine.js';
import { cacheFolder, engineVersion } from '../project/disk-cache.js';
import { stampOf } from '../project/stamp.js';

// Jest's cache looks only at a file and its direct imports, and at each transformer's version. So the
// files that contracts have come from are listed on disk, and our version changes with any of them.

function listPath(): string | undefined {
  const folder = cacheFolder();
  return folder && join(folder, `jest-${createHash('sha1').update(process.cwd()).digest('hex')}.txt`);
}

let listed: Set<string> | undefined;

function readList(path: string): Set<string> {
  mkdirSync(dirname(path), { recursive: true });
  appendFileSync(path, '');
  // The random line keeps a list that was deleted from giving an old version again.
  if (!readFileSync(path).length) appendFileSync(path, `${randomUUID()}\n`);
  return new Set(readFileSync(path, 'utf8').split('\n'));
}

export function jestVersion(): number {
  const hash = createHash('sha1').update(engineVersion());
  try {
    listed = readList(listPath()!);
    for (const file of [...listed].sort()) hash.update(`${file} ${stampOf(file)}\n`);
  } catch {
    // With no list, nothing that Jest has cached can be trusted.
    hash.update(randomUUID());
  }
  return hash.digest().readUIntBE(0, 6);
}

export function listInputs({ file, calls, report }: FilePlan, program: TS.Program): void {
  if (!listed || !calls.length) return;
  const checker = program.getTypeChecker();
  const files = new Set([file]);
  for (const next of files) {
    for (const specifier of specifiersOf(next).filter(({ pos }) => pos >= 0)) {
      const imported = checker.getSymbolAtLocation(specifier)?.valueDeclaration?.getSourceFile();
      if (imported && !imported.fileName.includes('/node_modules/')) files.add(imported);
    }
  }
  files.delete(file);
  const inputs = [...report.files, ...[...files].map(({ fileName }) => fileName)];
  const added = inputs.filter((name) => name !== file.fileName && !listed!.has(name));
  for (const name of added) listed.add(name);
  if (added.length) appendFileSync(listPath()!, `${added.join('\n')}\n`);
}
