import { expect } from 'chai';
import { BindingError, DatabaseError, MappingError } from 'sqlface';
import { describeOn, describeOnAll, rejection, routine, withRoutines } from '../support/index.js';
import { type Brew, setUpBrews } from './beers.js';

describeOnAll('merging a returned row', (db) => {
  interface IBrews {
    /** @sql SELECT 7 AS id, 'boil' AS stage, 'x' AS extra, @name AS name */
    insertBrew(brew: Brew): Promise<void>;
    /** @sql SELECT 7 AS id */
    upsertBrew(brew: Brew): Promise<void>;
    /** @sql SELECT 7 AS id UNION ALL SELECT 8 */
    UpdateBrewAsync(brew: Brew): Promise<void>;
    /** @sql SELECT 7 AS id */
    saveBrew(brew: Brew): Promise<void>;
    /** @sql SELECT 7 AS id */
    insertAndGetId(brew: Brew): Promise<number>;
    /**
     * @sql SELECT 7 AS id
     * @merge
     */
    forced(brew: Brew): Promise<void>;
    /**
     * @sql SELECT 7 AS id
     * @merge false
     */
    insertUnmerged(brew: Brew): Promise<void>;
    /** @sql SELECT id FROM (SELECT 7 AS id) t WHERE id = 0 */
    updateNothing(brew: Brew): Promise<void>;
    /** @sql SELECT 'seven' AS id */
    insertBadly(brew: Brew): Promise<void>;
  }

  async function after(method: keyof IBrews) {
    const brew = { name: 'Harbour' };
    await db.conn.as<IBrews>()[method](brew);
    return brew;
  }

  it("copies the columns that the argument's type has", async () => {
    expect(await after('insertBrew')).to.eql({ id: 7, name: 'Harbour', stage: 'boil' });
  });

  it('does so for upsert and update too, from the first row', async () => {
    expect(await after('upsertBrew')).to.eql({ id: 7, name: 'Harbour' });
    expect(await after('UpdateBrewAsync')).to.eql({ id: 7, name: 'Harbour' });
  });

  it('leaves the object alone under another name, a return value, or no row', async () => {
    expect(await after('saveBrew')).to.eql({ name: 'Harbour' });
    expect(await after('insertAndGetId')).to.eql({ name: 'Harbour' });
    expect(await after('updateNothing')).to.eql({ name: 'Harbour' });
  });

  it('obeys @merge and @merge false', async () => {
    expect(await after('forced')).to.eql({ id: 7, name: 'Harbour' });
    expect(await after('insertUnmerged')).to.eql({ name: 'Harbour' });
  });

  it('converts what it merges', async () => {
    await rejection(after('insertBadly'), MappingError, 'IBrews.insertBadly', 'id');
  });
});

describeOnAll('inserting records', (db) => {
  const table = setUpBrews(db);
  const insert = 'INSERT INTO brew (name) VALUES (@name)';
  const returning = db.pick({
    mssql: 'INSERT INTO brew (name) OUTPUT inserted.* VALUES (@name)',
    mysql: `${insert}; SELECT * FROM brew WHERE id = LAST_INSERT_ID()`,
    other: `${insert} RETURNING *`,
  });
  const named = (...names: string[]): Brew[] => names.map((name) => ({ name }));

  interface IBrews {
    /** @sql INSERT INTO brew (name) VALUES (@name) */
    insertBrew(brew: Brew): Promise<void>;
    /** @sql INSERT INTO brew (name) VALUES (@name) */
    insertBrews(brews: readonly Brew[]): Promise<void>;
    /** @sql UPDATE brew SET stage = @stage WHERE name = @name */
    updateBrew(brew: Brew): Promise<void>;
    /** @sql INSERT INTO brew (name, stage) VALUES (@name, @stage) */
    insertAtStage(brews: { name: string }[], stage: string): Promise<void>;
  }

  it('merges the inserted row, and resolves to the same record', async () => {
    const [brew] = named('Harbour');
    expect(await db.conn.insert(returning, brew)).to.equal(brew);
    expect([brew]).to.eql(await table.rows());
  });

  it("runs a command that takes one record's members for each record", async () => {
    const brews = named('Harbour', 'Midnight', 'Tailwind');
    expect(await db.conn.insertList(returning, brews)).to.equal(brews);
    expect(brews)
      .to.have.length(3)
      .and.eql(await table.rows());
  });

  it('gives every record the other arguments', async () => {
    await db.conn.as<IBrews>().insertAtStage(named('Harbour', 'Midnight'), 'boil');
    expect((await table.rows()).map((brew) => brew.stage)).to.eql(['boil', 'boil']);
  });

  it('inserts all of a list or nothing, and then merges nothing', async () => {
    const brews = named('Harbour', 'Midnight', 'Harbour');
    await rejection(db.conn.insertList(returning, brews), DatabaseError);
    await rejection(db.conn.as<IBrews>().insertBrews(brews), DatabaseError, 'IBrews.insertBrews');
    expect(await table.names()).to.eql([]);
    expect(brews).to.eql(named('Harbour', 'Midnight', 'Harbour'));
  });

  it('undoes only the failed list inside a transaction', async () => {
    await db.conn.transaction(async (tx) => {
      await tx.execute(insert, 'Before');
      await rejection(tx.insertList(insert, named('Harbour', 'Harbour')), DatabaseError);
      await tx.execute(insert, 'After');
    });
    expect(await table.names()).to.eql(['Before', 'After']);
  });

  it('never stores a whole list in a misspelt parameter', async () => {
    await rejection(
      db.conn.insertList(insert.replace('@name', '@nmae'), named('Harbour')),
      BindingError,
      '@nmae',
    );
    expect(await table.names()).to.eql([]);
  });

  it('adds up the counts, and runs a list under any name with @merge', async () => {
    interface IMore {
      /** @sql INSERT INTO brew (name) VALUES (@brew.name) */
      insertAll(...brew: Brew[]): Promise<number>;
      /** @sql DELETE FROM brew WHERE name = @name */
      drop(brews: Brew[]): Promise<void>;
      /**
       * @sql DELETE FROM brew WHERE name = @name
       * @merge
       */
      dropEach(brews: Brew[]): Promise<void>;
    }
    const more = db.conn.as<IMore>();
    expect(await more.insertAll(...named('a', 'b', 'c'))).to.equal(3);
    await rejection(more.drop(named('a')), BindingError, '@merge');
    await more.dropEach(named('a', 'c'));
    expect(await table.names()).to.eql(['b']);
  });

  it('does nothing for an empty list', async () => {
    await db.conn.as<IBrews>().insertBrews([]);
    expect(await db.conn.insertList(insert, named())).to.eql([]);
    expect(await table.names()).to.eql([]);
  });

  if (db.is('mysql', 'sqlite')) {
    it('puts a generated key in the id member', async () => {
      const brews = named('Harbour', 'Midnight', 'Tailwind');
      await db.conn.as<IBrews>().insertBrew(brews[0]);
      await db.conn.as<IBrews>().insertBrews(brews.slice(1));
      expect(brews.map((brew) => brew.id)).to.eql((await table.rows()).map((brew) => brew.id));
    });
  }

  it("never gives an update an earlier insert's key", async () => {
    const brew = { name: 'Harbour', stage: 'boil' };
    await db.conn.execute(insert, brew);
    await db.conn.as<IBrews>().updateBrew(brew);
    expect(brew).to.eql({ name: 'Harbour', stage: 'boil' });
  });
});

describeOn(withRoutines, 'inserting through a routine', (db) => {
  const table = setUpBrews(db);
  db.setUp(
    routine(
      'insert_brew(name varchar(100))',
      {
        postgres: 'INSERT INTO brew (name) VALUES (@name) RETURNING *',
        mysql: 'INSERT INTO brew (name) VALUES (@name); SELECT * FROM brew WHERE id = LAST_INSERT_ID()',
        mssql: 'INSERT INTO brew (name) OUTPUT inserted.* VALUES (@name)',
      },
      'brew',
    ),
  );

  interface IBrews {
    insertBrew(brew: Brew): Promise<void>;
    /** @sql insert_brew */
    insertBrews(brews: Brew[]): Promise<void>;
  }

  it('merges onto one record, and onto each of a list', async () => {
    const brews = [{ name: 'Harbour' }, { name: 'Midnight' }, { name: 'Tailwind' }];
    await db.conn.as<IBrews>().insertBrew(brews[0]);
    await db.conn.as<IBrews>().insertBrews(brews.slice(1));
    expect(brews).to.eql(await table.rows());
  });
});
