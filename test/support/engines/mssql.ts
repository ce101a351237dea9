import { setTimeout } from 'node:timers/promises';
import { ConnectionPool } from 'mssql';
import { randomName, type Scratch, withDatabase } from './engine.js';

async function onServer(url: string, sql: string) {
  const { hostname, port, username, password, pathname, searchParams } = new URL(url);
  const pool = await new ConnectionPool({
    server: hostname,
    port: Number(port || 1433),
    user: decodeURIComponent(username),
    password: decodeURIComponent(password),
    database: pathname.slice(1),
    requestTimeout: 120_000,
    options: {
      encrypt: searchParams.get('encrypt') !== 'false',
      trustServerCertificate: searchParams.get('trustServerCertificate') === 'true',
    },
  }).connect();
  return pool.batch(sql).finally(() => pool.close());
}

/** The server takes a moment to notice a closed connection, and Babelfish trips over another run's DDL. */
async function patiently(url: string, sql: string, tries = 50): Promise<void> {
  try {
    await onServer(url, sql);
  } catch (error) {
    if (tries === 0 || !/in use|concurrently/.test(String(error))) throw error;
    await setTimeout(100);
    await patiently(url, sql, tries - 1);
  }
}

export async function createMssql(): Promise<Scratch> {
  const serverUrl = process.env.SQLFACE_TEST_MSSQL_URL!;
  const name = randomName();
  const create = () => patiently(serverUrl, `CREATE DATABASE ${name}`);
  const drop = () => patiently(serverUrl, `DROP DATABASE ${name}`);

  await create();
  const { recordset } = await onServer(serverUrl, 'SELECT @@VERSION AS version');
  return {
    engine: recordset[0].version.includes('Babelfish') ? 'babelfish' : 'sqlserver',
    url: withDatabase(serverUrl, name),
    async empty() {
      await drop();
      await create();
    },
    drop,
  };
}
