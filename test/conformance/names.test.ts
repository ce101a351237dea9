import { expect } from 'chai';
import { BindingError, MappingError } from 'sqlface';
import { describeOn, describeOnAll, rejection, routine, withRoutines } from '../support/index.js';

describeOnAll('matching names', (db) => {
  interface Keg {
    kegId: number;
  }

  for (const column of ['kegId', 'KEGID', 'keg_id', 'Keg_ID', '_keg__id']) {
    it(`fills kegId from the column ${column}`, async () => {
      expect(await db.conn.single<Keg>(`SELECT 7 AS "${column}"`)).to.eql({ kegId: 7 });
    });
  }

  it('prefers the exact column, then the one that differs only in case', async () => {
    expect(await db.conn.single<Keg>('SELECT 1 AS keg_id, 2 AS "KEGID", 3 AS "kegId"')).to.eql({ kegId: 3 });
    expect(await db.conn.single<Keg>('SELECT 1 AS keg_id, 2 AS "KEGID"')).to.eql({ kegId: 2 });
  });

  it('gives each of two close members its own column', async () => {
    const row = await db.conn.single<{ kegId: number; keg_id: number }>('SELECT 1 AS keg_id, 2 AS "kegId"');
    expect(row).to.eql({ kegId: 2, keg_id: 1 });
  });

  it('takes the first of two columns with one name', async () => {
    expect(await db.conn.single<Keg>('SELECT 1 AS keg_id, 2 AS keg_id')).to.eql({ kegId: 1 });
    expect(await db.conn.single('SELECT 1 AS a, 2 AS a')).to.eql({ a: 1 });
  });

  it('lists both columns that tie for a member', async () => {
    await rejection(db.conn.single<Keg>('SELECT 1 AS keg_id, 2 AS ke_gid'), MappingError, 'keg_id', 'ke_gid');
  });

  it('lists both members that tie for a column', async () => {
    const call = db.conn.single<{ keg_id?: number; ke_gid?: number }>('SELECT 1 AS kegid');
    await rejection(call, MappingError, 'keg_id', 'ke_gid');
  });

  interface IEcho {
    /** @sql SELECT @KEG_ID */
    loosely(kegId: number): Promise<number>;
    /** @sql SELECT @keg_id */
    exactly(kegId: number, keg_id: number): Promise<number>;
    /** @sql SELECT @kegid */
    tie(keg_id: number, ke_gid: number): Promise<number>;
  }

  it('matches arguments to parameters in the same way', async () => {
    expect(await db.conn.as<IEcho>().loosely(7)).to.equal(7);
    await rejection(db.conn.as<IEcho>().tie(1, 2), BindingError, 'keg_id', 'ke_gid');
  });

  it('reports the argument that lost to an exact match', async () => {
    await rejection(db.conn.as<IEcho>().exactly(1, 2), BindingError, 'kegId');
  });

  it('matches the members of an object of parameters in the same way', async () => {
    expect(await db.conn.scalar<number>('SELECT @keg_id', { KegID: 7 })).to.equal(7);
    expect(await db.conn.scalar<number>('SELECT @keg_id', { kegId: 1, keg_id: 2 })).to.equal(2);
    const tie = db.conn.scalar<number>('SELECT @kegid', { keg_id: 1, ke_gid: 2 });
    await rejection(tie, BindingError, 'keg_id', 'ke_gid');
  });
});

describeOn(withRoutines, 'matching routine names', (db) => {
  db.setUp(
    routine('count_kegs(min_size int)', 'SELECT @min_size', 'int'),
    routine('tapkeg()', 'SELECT 1', 'int'),
    routine('tap_keg()', 'SELECT 2', 'int'),
    routine('fill_keg()', 'SELECT 1', 'int'),
    routine('fillkeg_()', 'SELECT 2', 'int'),
  );

  interface IKegs {
    countKegs(minSize: number): Promise<number>;
    CountKegs(MINSIZE: number): Promise<number>;
    tapKeg(): Promise<number>;
    tap_keg(): Promise<number>;
    fillKeg(): Promise<number>;
  }

  it('ignores case and underscores, in parameters too', async () => {
    expect(await db.conn.as<IKegs>().countKegs(5)).to.equal(5);
    expect(await db.conn.as<IKegs>().CountKegs(6)).to.equal(6);
  });

  it('takes the closer of two routines', async () => {
    expect(await db.conn.as<IKegs>().tapKeg()).to.equal(1);
    expect(await db.conn.as<IKegs>().tap_keg()).to.equal(2);
  });

  it('lists both routines that tie', async () => {
    await rejection(db.conn.as<IKegs>().fillKeg(), BindingError, 'IKegs.fillKeg', 'fill_keg', 'fillkeg_');
  });
});
