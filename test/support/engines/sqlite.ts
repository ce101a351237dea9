import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Scratch } from './engine.js';

/** A file, so that a second connection sees the same data. */
export async function createSqlite(): Promise<Scratch> {
  const folder = mkdtempSync(join(tmpdir(), 'sqlface-sqlite-'));
  const drop = async () => rmSync(folder, { recursive: true });
  return {
    engine: 'sqlite',
    url: `sqlite:${join(folder, 'test.db')}`,
    empty: () => drop().then(() => mkdirSync(folder)),
    drop,
  };
}
