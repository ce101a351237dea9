import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const root = join(__dirname, '../..');

export interface Ran {
  code: number;
  stdout: string;
  stderr: string;
}

export function node(args: string[], cwd: string, env: object = {}): Promise<Ran> {
  const options = {
    cwd,
    env: { ...process.env, DATABASE_URL: '', FORCE_COLOR: undefined, NO_COLOR: undefined, ...env },
  };
  return new Promise((resolve) =>
    execFile(process.execPath, args, options, (error, stdout, stderr) =>
      resolve({ code: error ? Number(error.code) : 0, stdout, stderr }),
    ),
  );
}

export function sqlface(args: string[], cwd = root, env: object = {}): Promise<Ran> {
  return node([join(root, 'dist/packages/cli/main.js'), ...args], cwd, env);
}

/** A strict project outside the checkout that can import sqlface. It is removed after the suite. */
export function emptyProject(): () => string {
  let folder: string;
  before(() => {
    folder = mkdtempSync(join(tmpdir(), 'sqlface-cli-'));
    mkdirSync(join(folder, 'node_modules'));
    symlinkSync(root, join(folder, 'node_modules/sqlface'), 'junction');
    symlinkSync(join(root, 'node_modules/@types'), join(folder, 'node_modules/@types'), 'junction');
    const compilerOptions = {
      strict: true,
      target: 'es2022',
      module: 'nodenext',
      types: ['node'],
      skipLibCheck: true,
    };
    writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
    writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
  });
  after(() => rmSync(folder, { recursive: true }));
  return () => folder;
}
