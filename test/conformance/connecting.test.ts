import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { expect } from 'chai';
import { connect, DatabaseError, SqlfaceError } from 'sqlface';
import { describeOn, describeOnAll, named, rejection, servers } from '../support/index.js';
import { freePort } from '../support/postgres-server.js';

const changed = (url: string, parts: Partial<URL>) => Object.assign(new URL(url), parts).href;

async function answer(target: string) {
  await using conn = await connect(target);
  return await conn.scalar<number>('SELECT 42');
}

describe('connect', () => {
  for (const target of ['', 'oracle://scott:tiger-secret@127.0.0.1/xe', 'beer.db', undefined]) {
    it(`refuses the target ${JSON.stringify(target)}, and lists the forms it takes`, async () => {
      const error = await rejection(connect(target!), SqlfaceError, 'postgres://', 'sqlite:');
      expect(error.code).to.equal('INVALID_TARGET');
      expect(inspect(error)).not.to.include('tiger-secret');
    });
  }
});

describeOnAll('closing a connection', (db) => {
  it('refuses calls afterwards, and may be done twice', async () => {
    const conn = await db.connect();
    await conn.close();
    await conn.close();
    await rejection(conn.scalar<number>('SELECT 1'), SqlfaceError, 'closed');
  });

  it('is what disposal does', async () => {
    const conn = await db.connect();
    await conn[Symbol.asyncDispose]();
    await rejection(conn.scalar<number>('SELECT 1'), SqlfaceError, 'closed');
  });
});

describeOn(servers, 'connecting to a server', (db) => {
  const password = 'wrong-Secret-9';

  it('takes each spelling of the target', async () => {
    const { hostname, port, username, password, pathname, searchParams } = new URL(db.url);
    const target = db.pick({
      postgres: db.url.replace(/^\w+:/, 'postgresql:'),
      mysql: db.url.replace(/^\w+:/, 'mariadb:'),
      mssql:
        `data source=tcp:${hostname},${port || 1433}; INITIAL CATALOG=${pathname.slice(1)}; UID=${username}; ` +
        `Pwd="${decodeURIComponent(password)}"; ${[...searchParams].map((pair) => pair.join('=')).join(';')}`,
    });
    expect(await answer(target)).to.equal(42);
  });

  it('fails on an address where nothing listens', async () => {
    const target = changed(db.url, { hostname: '127.0.0.1', port: String(await freePort()), password });
    const error = await rejection(connect(target), DatabaseError);
    expect(error.kind).to.equal('connection');
    expect(inspect(error, { depth: 9 })).not.to.include(password);
  });

  it('fails on a wrong login, without showing the password', async () => {
    const error = await rejection(
      connect(changed(db.url, { username: 'no_such_user', password })),
      DatabaseError,
    );
    expect(error.cause).to.be.instanceOf(Error);
    expect(inspect(error, { depth: 9 })).not.to.include(password);
  });

  it('fails on a database that does not exist', async () => {
    await rejection(connect(changed(db.url, { pathname: '/no_such_database' })), DatabaseError);
  });
});

describeOn(named('pglite', 'sqlite'), 'connecting to an embedded engine', (db) => {
  it('opens a database in memory', async () => {
    expect(await answer(db.pick({ postgres: 'pglite:', sqlite: 'sqlite::memory:' }))).to.equal(42);
  }).timeout(120_000);

  it('keeps a database on disk between connections', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'sqlface-disk-'));
    const target = `${db.name}:${join(folder, 'my cellar')}`;
    try {
      const first = await connect(target);
      await first.script('CREATE TABLE kept (n int); INSERT INTO kept VALUES (7);');
      await first.close();
      await using second = await connect(target);
      expect(await second.scalar<number>('SELECT n FROM kept')).to.equal(7);
    } finally {
      rmSync(folder, { recursive: true });
    }
  }).timeout(120_000);
});
