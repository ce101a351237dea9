import type { Dialect, Scratch } from './engines/engine.js';

export interface Target {
  readonly name: 'pglite' | 'postgres' | 'postgres-plain' | 'sqlite' | 'mysql' | 'mssql';
  readonly dialect: Dialect;
  /** The variable that names its server, where there is no other way to get one. */
  readonly needs?: string;
  /** It runs in this process, on one connection. */
  readonly embedded?: boolean;
  scratch(): Promise<Scratch>;
}

const created: Promise<Scratch>[] = [];

/** Loads the driver and makes the database on first use, so that a quick run pays only for what it picks. */
function once(create: () => Promise<Scratch>): () => Promise<Scratch> {
  let scratch: Promise<Scratch> | undefined;
  return () => {
    if (!scratch) created.push((scratch = create()));
    return scratch;
  };
}

after('drop the test databases', async function () {
  this.timeout(120_000);
  const results = await Promise.allSettled(created);
  await Promise.all(results.map((result) => result.status === 'fulfilled' && result.value.drop()));
});

const postgres = once(() => require('./engines/postgres.js').createPostgres());

/** The same database, read through pg's own row parser. */
async function onPlainPath(): Promise<Scratch> {
  const scratch = await postgres();
  const url = new URL(scratch.url);
  url.searchParams.set('sqlface_reader', 'plain');
  return { ...scratch, url: url.href };
}

const all: Target[] = [
  {
    name: 'pglite',
    dialect: 'postgres',
    embedded: true,
    scratch: once(() => require('./engines/postgres.js').createPglite()),
  },
  { name: 'postgres', dialect: 'postgres', scratch: postgres },
  { name: 'postgres-plain', dialect: 'postgres', scratch: onPlainPath },
  {
    name: 'sqlite',
    dialect: 'sqlite',
    embedded: true,
    scratch: once(() => require('./engines/sqlite.js').createSqlite()),
  },
  {
    name: 'mysql',
    dialect: 'mysql',
    needs: 'SQLFACE_TEST_MYSQL_URL',
    scratch: once(() => require('./engines/mysql.js').createMysql()),
  },
  {
    name: 'mssql',
    dialect: 'mssql',
    needs: 'SQLFACE_TEST_MSSQL_URL',
    scratch: once(() => require('./engines/mssql.js').createMssql()),
  },
];

function pick(names: string): Target[] {
  return names.split(',').map((name) => {
    const target = all.find((candidate) => candidate.name === name.trim());
    if (target) return target;
    throw new Error(`SQLFACE_TEST_TARGETS: "${name}" is not one of ${all.map((t) => t.name).join(', ')}.`);
  });
}

/** Those that SQLFACE_TEST_TARGETS lists, else all. */
export const targets = process.env.SQLFACE_TEST_TARGETS ? pick(process.env.SQLFACE_TEST_TARGETS) : all;
