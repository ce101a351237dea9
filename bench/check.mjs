// Times `sqlface check` on a project of 1,000 methods, and `sqlface introspect` on its 500 routines.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { connect } from 'sqlface';

const REPOSITORIES = 50;
const PAIRS = 10;
const ROUNDS = 5;
const cli = fileURLToPath(new URL('../dist/packages/cli/main.js', import.meta.url));
const server = process.env.SQLFACE_TEST_POSTGRES_URL;
if (!server) throw new Error('Set SQLFACE_TEST_POSTGRES_URL to a server where this may create a database.');

const range = (length) => Array.from({ length }, (_, index) => index);

function schemaOf(r) {
  const functions = range(PAIRS).map(
    (m) => `CREATE FUNCTION find_${r}_${m}(wanted int) RETURNS SETOF t${r} LANGUAGE sql
      AS 'SELECT * FROM t${r} WHERE id = wanted';`,
  );
  return `CREATE TABLE t${r} (id int PRIMARY KEY, name text NOT NULL, made timestamptz); ${functions.join('\n')}`;
}

function sourceOf(r) {
  const methods = range(PAIRS).map(
    (m) => `  find_${r}_${m}(wanted: number): Promise<Row[]>;
  /** @sql SELECT * FROM t${r} WHERE name = @name AND id > ${m} */
  byName${m}(name: string): Promise<Row | null>;`,
  );
  return `interface Row { id: number; name: string; made: Date | null }
/** @repository */
export interface IRepository${r} {\n${methods.join('\n')}\n}\n`;
}

function time(args, cwd) {
  const seconds = [];
  let output;
  for (let round = 0; round < ROUNDS; round++) {
    const started = performance.now();
    const { status, stdout, stderr } = spawnSync(process.execPath, [cli, ...args], { cwd, encoding: 'utf8' });
    if (status !== 0) throw new Error(stdout + stderr);
    seconds.push((performance.now() - started) / 1000);
    output = stdout.trim();
  }
  const [least, median, most] = [0, ROUNDS >> 1, ROUNDS - 1].map((at) =>
    seconds.sort((a, b) => a - b)[at].toFixed(1),
  );
  console.log(`${args[0]}: ${median} s (${least} to ${most} over ${ROUNDS} runs). ${output}`);
}

const name = `sqlface_bench_${process.pid}`;
const url = Object.assign(new URL(server), { pathname: `/${name}` }).href;
const folder = mkdtempSync(join(tmpdir(), 'sqlface-bench-'));
const admin = await connect(server);
await admin.script(`CREATE DATABASE ${name}`);
try {
  const conn = await connect(url);
  await conn.script(range(REPOSITORIES).map(schemaOf).join('\n'));
  await conn.close();
  writeFileSync(join(folder, 'tsconfig.json'), '{ "compilerOptions": { "strict": true, "types": [] } }');
  for (const r of range(REPOSITORIES)) writeFileSync(join(folder, `repository${r}.ts`), sourceOf(r));
  time(['check', '--url', url], folder);
  time(['introspect', '--url', url, '--out', 'routines.ts'], folder);
} finally {
  await admin.script(`DROP DATABASE ${name}`);
  await admin.close();
  rmSync(folder, { recursive: true });
}
