import { expect } from 'chai';
import { describeOn, named } from '../support/index.js';

describeOn(named('sqlite'), 'verify', (db) => {
  db.setUp('CREATE TABLE ale (id INTEGER PRIMARY KEY)');

  it('runs nothing, not even a PRAGMA that acts when it is compiled', async () => {
    interface Writes {
      /** @sql PRAGMA foreign_keys = OFF */
      pragma(): Promise<void>;
      /** @sql INSERT INTO ale VALUES (1) RETURNING id */
      insert(): Promise<number>;
      /** @sql CREATE TABLE other (id); SELECT id FROM other */
      create(): Promise<number[]>;
    }
    const findings = await db.conn.verify<Writes>();
    expect(findings.filter(({ severity }) => severity !== 'unchecked')).to.deep.equal([]);
    expect(findings.map(({ method }) => method)).to.include('Writes.create');
    expect(await db.conn.scalar<boolean>('PRAGMA foreign_keys')).to.equal(true);
    expect(await db.conn.query('SELECT id FROM ale UNION SELECT name FROM sqlite_schema')).to.deep.equal([
      { id: 'ale' },
    ]);
  });
});
