import { cpSync, mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { rejection } from '../support/index.js';

describe('connect, with no driver installed', () => {
  let folder: string;
  let bare: typeof import('sqlface');

  before(() => {
    const root = dirname(require.resolve('sqlface/package.json'));
    folder = realpathSync(mkdtempSync(join(tmpdir(), 'sqlface-bare-')));
    for (const part of ['package.json', 'dist'])
      cpSync(join(root, part), join(folder, part), { recursive: true });
    mkdirSync(join(folder, 'node_modules'));
    for (const name of ['reflect-metadata', 'fastest-levenshtein']) {
      symlinkSync(join(root, 'node_modules', name), join(folder, 'node_modules', name), 'junction');
    }
    bare = require(folder);
  });
  after(() => rmSync(folder, { recursive: true }));

  // Each is refused before any connection is tried.
  const packages = {
    'postgres://127.0.0.1/bar': 'pg',
    'pglite:': '@electric-sql/pglite',
    'mariadb://127.0.0.1/bar': 'mysql2',
    'mssql://sa:secret@127.0.0.1/bar': 'mssql',
    'Server=127.0.0.1;User Id=sa;Password=secret': 'mssql',
    // A Node that has node:sqlite needs no package.
    ...(process.getBuiltinModule('node:sqlite') ? {} : { 'sqlite::memory:': 'better-sqlite3' }),
  };
  for (const [target, name] of Object.entries(packages)) {
    it(`gives the line that installs ${name} for ${target}`, async () => {
      const error = await rejection(bare.connect(target), bare.SqlfaceError, `npm install ${name}`);
      expect(error.code).to.equal('DRIVER_MISSING');
    });
  }
});
