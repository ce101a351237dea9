import { PGlite } from '@electric-sql/pglite';
import { Client } from 'pg';
import { startPostgres } from '../postgres-server.js';
import { randomName, type Scratch, withDatabase } from './engine.js';

const DROP_SCHEMAS = `
  DO $$ DECLARE found text; BEGIN
    FOR found IN SELECT nspname FROM pg_namespace WHERE nspname !~ '^pg_|^information_schema$' LOOP
      EXECUTE format('DROP SCHEMA %I CASCADE', found);
    END LOOP;
    CREATE SCHEMA public;
  END $$`;

async function run(url: string, sql: string): Promise<void> {
  const client = new Client(url);
  await client.connect();
  await client.query(sql).finally(() => client.end());
}

export async function createPostgres(): Promise<Scratch> {
  const server = process.env.SQLFACE_TEST_POSTGRES_URL ? undefined : await startPostgres();
  const serverUrl = server?.url ?? process.env.SQLFACE_TEST_POSTGRES_URL!;
  const name = randomName();
  const url = withDatabase(serverUrl, name);
  await run(serverUrl, `CREATE DATABASE ${name} TEMPLATE template0 ENCODING 'UTF8'`);
  return {
    engine: 'postgres',
    url,
    empty: () => run(url, DROP_SCHEMAS),
    drop: () => server?.dispose() ?? run(serverUrl, `DROP DATABASE ${name} WITH (FORCE)`),
  };
}

/** PGlite takes seconds to start, so every connection wraps the same instance. */
export async function createPglite(): Promise<Scratch> {
  const pglite = await PGlite.create();
  return {
    engine: 'pglite',
    url: 'pglite:',
    connect: async (options) => require('sqlface/pglite').wrap(pglite, options),
    async empty() {
      for (const sql of ['ROLLBACK', 'DISCARD TEMP', 'RESET ALL', DROP_SCHEMAS]) await pglite.exec(sql);
    },
    drop: () => pglite.close(),
  };
}
