import { expect } from 'chai';
import { BindingError, ColumnMapping, MappingError } from 'sqlface';
import { describeOnAll, rejection } from '../../support/index.js';

interface Maker {
  town: string;
}
interface Glass {
  id: number;
  ml: number;
  maker?: Maker;
}
interface Plain {
  id: number;
  glass?: Glass | null;
}

const READ = 'SELECT 1 AS id, 330 AS ml';
const SEND = 'SELECT @id + @ml + 0';
const value = { id: 1, glass: { id: 2, ml: 330 } };

describeOnAll('child binding', (db) => {
  type Sized = { ml: number };

  it('is off by default', async () => {
    expect(await db.conn.single<Plain>(READ)).to.eql({ id: 1 });
    await rejection(db.conn.scalar<number>(SEND, value as Plain), BindingError, '@ml');
  });

  it("holds for the side that the tag names, and the owner's own member comes first", async () => {
    /** @bindChildrenFor tables */
    type ForTables = { id: number; glass?: Sized };
    /** @bindChildrenFor parameters */
    type ForParameters = { id: number; glass?: Sized & { id?: number } };
    expect(await db.conn.single<ForTables>(READ)).to.eql({ id: 1, glass: { ml: 330 } });
    await rejection(db.conn.scalar<number>(SEND, value as ForTables), BindingError, '@ml');
    expect(await db.conn.single<ForParameters>(READ)).to.eql({ id: 1 });
    expect(await db.conn.scalar<number>(SEND, value as ForParameters)).to.equal(331);
  });

  it('is turned on by a rule, for one type or for all, and goes only as deep as owners have it', async () => {
    const [one, every] = [new ColumnMapping(), new ColumnMapping()];
    one.all.enableChildBinding<Plain>();
    every.all.enableChildBinding();
    const [forOne, forAll] = [await db.connect({ mapping: one }), await db.connect({ mapping: every })];
    const deep: Plain = { id: 1, glass: { id: 2, ml: 330, maker: { town: 'Ayr' } } };
    expect(await forOne.scalar<number>(SEND, deep)).to.equal(331);
    await rejection(forOne.scalar<string>('SELECT @town', deep), BindingError, '@town');
    expect(await forAll.scalar<string>('SELECT @town', deep)).to.equal('Ayr');
    expect(await forAll.single<Plain>(`${READ}, 2 AS "glass.id", 'Ayr' AS town`)).to.eql(deep);
  });

  it('is turned off again by the tag none, and ends in a type that holds itself', async () => {
    /** @bindChildrenFor none */
    type Closed = { id: number; glass?: Sized };
    type Chain = { id: number; next?: Chain; glass?: Sized };
    const mapping = new ColumnMapping();
    mapping.tables.enableChildBinding();
    const conn = await db.connect({ mapping });
    expect(await conn.single<Closed>(READ)).to.eql({ id: 1 });
    expect(await conn.single<Chain>(`${READ}, 0 AS other`)).to.eql({ id: 1, glass: { ml: 330 } });
  });

  it('gives null for a child whose columns are all NULL', async () => {
    /** @bindChildrenFor all */
    type Pour = { id: number; glass: Sized | null };
    expect(await db.conn.single<Pour>('SELECT 1 AS id, NULL AS ml')).to.eql({ id: 1, glass: null });
  });

  it('names both children that could take a column', async () => {
    /** @bindChildrenFor all */
    type Flight = { small?: Sized; large?: Sized };
    await rejection(db.conn.single<Flight>(READ), MappingError, '"small.ml" and "large.ml"');
  });
});
