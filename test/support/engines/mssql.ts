import { ConnectionPool } from 'mssql';
import { randomName, type Scratch, withDatabase } from './engine.js';

const qualified = (column: string) => `QUOTENAME(SCHEMA_NAME(schema_id)) + '.' + QUOTENAME(${column})`;

/** Each lists the statements that drop one kind of object, dependants first. */
const DROPS = [
  `SELECT 'ALTER TABLE ' + ${qualified('OBJECT_NAME(parent_object_id)')} + ' DROP CONSTRAINT ' + QUOTENAME(name)
   FROM sys.foreign_keys`,
  `SELECT 'DROP ' + kinds.word + ' IF EXISTS ' + ${qualified('name')}
   FROM sys.objects JOIN (VALUES (1, 'SN', 'SYNONYM'), (2, 'P', 'PROCEDURE'), (3, 'V', 'VIEW'), (4, 'FN', 'FUNCTION'),
     (4, 'IF', 'FUNCTION'), (4, 'TF', 'FUNCTION'), (5, 'U', 'TABLE'), (6, 'SO', 'SEQUENCE')) kinds (turn, code, word)
     ON kinds.code = type COLLATE DATABASE_DEFAULT
   WHERE is_ms_shipped = 0 ORDER BY kinds.turn`,
  `SELECT 'DROP TYPE ' + ${qualified('name')} FROM sys.types WHERE is_user_defined = 1 ORDER BY is_table_type DESC`,
  `SELECT 'DROP SCHEMA ' + QUOTENAME(name) FROM sys.schemas
   WHERE name NOT IN ('dbo', 'guest', 'sys', 'information_schema', 'INFORMATION_SCHEMA') AND name NOT LIKE 'db[_]%'`,
];

/** `run` sends one batch, and resolves to its first column. */
async function onServer<R>(url: string, work: (run: (sql: string) => Promise<string[]>) => Promise<R>) {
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
  const firstColumn = async (sql: string) =>
    ((await pool.request().batch(sql)).recordset ?? []).map((row) => String(Object.values(row)[0]));
  return work(firstColumn).finally(() => pool.close());
}

/** Creating a database is slow, so `empty` drops its objects one by one. */
export async function createMssql(): Promise<Scratch> {
  const serverUrl = process.env.SQLFACE_TEST_MSSQL_URL!;
  const name = randomName();
  const url = withDatabase(serverUrl, name);
  const [version] = await onServer(serverUrl, async (run) => {
    await run(`CREATE DATABASE ${name}`);
    return run('SELECT @@VERSION');
  });
  return {
    engine: version.includes('Babelfish') ? 'babelfish' : 'sqlserver',
    url,
    empty: () =>
      onServer(url, async (run) => {
        for (const list of DROPS) for (const drop of await run(list)) await run(drop);
      }),
    drop: () => onServer(serverUrl, async (run) => void (await run(`DROP DATABASE ${name}`))),
  };
}
