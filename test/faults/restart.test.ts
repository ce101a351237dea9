import { expect } from 'chai';
import { connect, DatabaseError, TransactionError } from 'sqlface';
import { upTo } from '../conformance/transactions/accounts.js';
import { describeOn, named, rejection } from '../support/index.js';
import { type PostgresServer, startPostgres } from '../support/postgres-server.js';

interface ICounter {
  /** @sql SELECT n + @more FROM counter */
  read(more: number): Promise<number>;
}

describeOn(named('postgres'), 'a server that restarts', () => {
  let server: PostgresServer;
  before(async function () {
    this.timeout(120_000);
    server = await startPostgres();
    await using conn = await connect(server.url);
    await conn.script('CREATE TABLE counter (n int); INSERT INTO counter VALUES (0)');
  });
  after(() => server.dispose());

  for (const mode of ['fast', 'crash'] as const) {
    it(`under an idle pool costs no call (${mode} stop)`, async () => {
      await using conn = await connect(server.url, { pool: { max: 5 } });
      const readAll = () => Promise.all(upTo(20).map(conn.asParallel<ICounter>().read));
      await readAll();
      await server.stop(mode);
      await server.start();
      expect(await readAll()).to.eql(upTo(20));
    });
  }

  it('fails calls while it is down, ends transactions, and is waited for by those who retry', async () => {
    await using conn = await connect(server.url, { retry: false });
    await using patient = await connect(server.url, { retry: { attempts: 1000, maxDelay: 0.05 } });
    const transaction = await conn.beginTransaction();
    await transaction.execute('UPDATE counter SET n = 7');
    await server.stop();
    expect((await rejection(conn.as<ICounter>().read(0), DatabaseError)).kind).to.equal('connection');
    const [waited] = await Promise.all([patient.as<ICounter>().read(0), server.start()]);
    expect((await rejection(transaction.commit(), TransactionError)).code).to.equal(
      'TRANSACTION_ROLLED_BACK',
    );
    expect([waited, await conn.as<ICounter>().read(0)]).to.eql([0, 0]);
  });
});
