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

export async function createMssql(): Promise<Scratch> {
  const serverUrl = process.env.SQLFACE_TEST_MSSQL_URL!;
  const name = randomName();
  const create = () => onServer(serverUrl, `CREATE DATABASE ${name}`);

  // The server takes a moment to notice that a connection has closed.
  async function drop(tries = 50): Promise<void> {
    try {
      await onServer(serverUrl, `DROP DATABASE ${name}`);
    } catch (error) {
      if (tries === 0 || !/in use/.test(String(error))) throw error;
      await setTimeout(100);
      await drop(tries - 1);
    }
  }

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
