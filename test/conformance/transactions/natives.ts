import type { Connection, ConnectOptions } from 'sqlface';
import type { TestDatabase } from '../../support/index.js';

/** What an application has of a driver: a pool, or an embedded database. */
export interface Native {
  readonly pool: object;
  wrap(native: object, options?: ConnectOptions): Connection;
  run(sql: string): Promise<unknown>;
  /** Begins a transaction in the driver's own way. */
  begin(): Promise<{
    native: object;
    run(sql: string): Promise<unknown>;
    end(commit: boolean): Promise<unknown>;
  }>;
  end(): Promise<unknown>;
}

export const POOL_SIZE = 2;

async function beginInSql(native: object, run: Native['run'], release = () => {}) {
  await run('BEGIN');
  return { native, run, end: (commit: boolean) => run(commit ? 'COMMIT' : 'ROLLBACK').finally(release) };
}

/** A pool of `pg` or `mysql2`. */
function lending(entry: string, pool, borrow: () => Promise<any>): Native {
  return {
    pool,
    wrap: require(entry).wrap,
    run: (sql) => pool.query(sql),
    begin: () =>
      borrow().then((client) =>
        beginInSql(
          client,
          (sql) => client.query(sql),
          () => client.release(),
        ),
      ),
    end: () => pool.end(),
  };
}

function embedded(entry: string, pool): Native {
  const run = async (sql: string) => pool.exec(sql);
  return {
    pool,
    wrap: require(entry).wrap,
    run,
    begin: () => beginInSql(pool, run),
    end: async () => pool.close(),
  };
}

async function sqlServer(url: string): Promise<Native> {
  const { ConnectionPool } = require('mssql');
  const { hostname, port, username, password, pathname, searchParams } = new URL(url);
  const pool = await new ConnectionPool(
    `Server=${hostname},${port || 1433};Database=${pathname.slice(1)};Max Pool Size=${POOL_SIZE};` +
      `UID=${username};PWD="${decodeURIComponent(password)}";${String(searchParams).replaceAll('&', ';')}`,
  ).connect();
  return {
    pool,
    wrap: require('sqlface/mssql').wrap,
    run: (sql) => pool.request().batch(sql),
    async begin() {
      const native = await pool.transaction().begin();
      const end = (commit: boolean) => (commit ? native.commit() : native.rollback());
      return { native, run: (sql) => native.request().batch(sql), end };
    },
    end: () => pool.close(),
  };
}

export async function openNative({ url, dialect }: TestDatabase): Promise<Native> {
  if (dialect === 'mssql') return sqlServer(url);
  if (dialect === 'sqlite')
    return embedded('sqlface/sqlite', require('better-sqlite3')(url.slice('sqlite:'.length)));
  if (url === 'pglite:')
    return embedded('sqlface/pglite', await require('@electric-sql/pglite').PGlite.create());
  if (dialect === 'mysql') {
    const pool = require('mysql2/promise').createPool({ uri: url, connectionLimit: POOL_SIZE });
    return lending('sqlface/mysql', pool, () => pool.getConnection());
  }
  const pool = new (require('pg').Pool)({ connectionString: url, max: POOL_SIZE });
  return lending('sqlface/postgres', pool, () => pool.connect());
}
