import { expect } from 'chai';
import { BindingError, DatabaseError, MappingError, NoRowsError, SqlfaceError } from 'sqlface';
import { describeOnAll, rejection } from '../support/index.js';

describeOnAll('errors', (db) => {
  db.setUp(
    'CREATE TABLE maker (id int PRIMARY KEY)',
    `CREATE TABLE keg (id int PRIMARY KEY, maker_id int NOT NULL, litres int CHECK (litres > 0),
       FOREIGN KEY (maker_id) REFERENCES maker (id))`,
    'INSERT INTO maker VALUES (1)',
    'INSERT INTO keg VALUES (1, 1, 50)',
  );

  interface IKegs {
    /** @sql INSERT INTO keg VALUES (@id, @makerId, @litres) */
    add(id: number, makerId: number | null, litres: number): Promise<void>;
    /** @sql SELECT * FROM no_such_table WHERE a = @secret */
    broken(secret: string): Promise<void>;
    /** @sql SELECT @secret, @missing */
    unbound(secret: string): Promise<void>;
    /** @sql SELECT @secret AS litres */
    unmapped(secret: string): Promise<{ litres: number }>;
    /** @sql SELECT @secret AS state */
    unlisted(secret: string): Promise<'full' | 'empty'>;
    /** @sql SELECT id FROM keg WHERE @secret = 'x' */
    empty(secret: string): Promise<number>;
  }
  const kegs = () => db.conn.as<IKegs>();

  const failures = [
    ['broken', DatabaseError, 'no_such_table'],
    ['unbound', BindingError, 'missing'],
    ['unmapped', MappingError, 'litres'],
    ['unlisted', MappingError, 'state'],
    ['empty', NoRowsError, 'row'],
  ] as const;

  for (const [method, type, culprit] of failures) {
    it(`a ${type.name} from ${method} names the method, the culprit and the caller, and no value`, async () => {
      async function theCaller() {
        await kegs()[method]('hunter2');
      }
      // The second call finds everything cached.
      for (const _ of [1, 2]) {
        const error = await rejection<SqlfaceError>(theCaller(), type, `IKegs.${method}`, culprit);
        expect(error).to.be.instanceOf(SqlfaceError).and.include({ name: type.name });
        expect(error.code).to.match(/^[A-Z_]+$/);
        expect(error.stack).to.include('theCaller').and.include(`IKegs.${method}`).and.not.include('hunter2');
        expect(error.message.split('IKegs.')).to.have.length(2);
      }
    });
  }

  it('has the caller of a direct call in the stack', async () => {
    async function theCaller() {
      await db.conn.query('SELECT * FROM no_such_table');
    }
    expect((await rejection(theCaller(), DatabaseError, 'query')).stack).to.include('theCaller');
  });

  const violations = {
    unique: [1, 1, 5],
    foreignKey: [2, 9, 5],
    notNull: [2, null, 5],
    check: [2, 1, -5],
  } as const;
  for (const [kind, [id, makerId, litres]] of Object.entries(violations)) {
    it(`sorts a ${kind} violation, and keeps the driver's error`, async () => {
      const error = await rejection(kegs().add(id, makerId, litres), DatabaseError, 'IKegs.add');
      expect(error.kind).to.equal(kind);
      expect(error.cause).to.have.property('message');
      expect(error.cause).not.to.be.instanceOf(SqlfaceError);
    });
  }

  it('rejects, and never throws, whatever the arguments', async () => {
    const hostile = {
      get id() {
        throw new RangeError('from a getter');
      },
    };
    await rejection(db.conn.execute('SELECT @id', hostile), Error, 'from a getter');
    await rejection(db.conn.execute(undefined as any), SqlfaceError, 'command');
    await rejection(db.conn.execute(' '), SqlfaceError, 'command');
    await rejection(db.conn.insertList('SELECT @id', [{ id: 1 }, null!]), BindingError, 'index 1');
  });

  it('goes on working after each kind of failure', async () => {
    const repo = (await db.connect({ pool: { max: 1 } })).as<IKegs>();
    const results = await Promise.allSettled([
      ...failures.map(([method]) => repo[method]('y')),
      repo.empty('x'),
    ]);
    expect(results.map((result) => result.status)).to.eql([...failures.map(() => 'rejected'), 'fulfilled']);
  });

  it('reports a failure in a later statement, though the rows it wants have come', async () => {
    await rejection(db.conn.scalar<number>('SELECT 1; INSERT INTO maker VALUES (1)'), DatabaseError);
  });
});
