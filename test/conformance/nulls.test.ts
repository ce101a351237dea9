import { expect } from 'chai';
import { MappingError } from 'sqlface';
import { describeOnAll, rejection } from '../support/index.js';
import type { Beer } from './beers.js';

export class Tap {
  id = 0;
  pressure = 12;
}

describeOnAll('values: NULL and missing columns', (db) => {
  it('gives null or undefined, as the member allows', async () => {
    const row = await db.conn.single<{
      a: string | null;
      b?: number;
      c?: Date | null;
      d: boolean | undefined;
    }>('SELECT NULL AS a, NULL AS b, NULL AS c, NULL AS d');
    expect([row!.a, row!.b, row!.c, row!.d]).to.eql([null, undefined, null, undefined]);
  });

  it('refuses NULL in a member that allows neither, in any row', async () => {
    const sql = "SELECT 1 AS id, 'a' AS name, 'b' AS style UNION ALL SELECT 2, 'c', NULL";
    await rejection(db.conn.query<Beer>(sql), MappingError, 'style', 'null');
    await rejection(db.conn.query<Tap>('SELECT NULL AS pressure'), MappingError, 'pressure');
  });

  it('holds scalars and lists of them to the same rule', async () => {
    expect(await db.conn.scalar<number | null>('SELECT NULL')).to.equal(null);
    expect(await db.conn.query<string | undefined>('SELECT NULL')).to.eql([undefined]);
    await rejection(db.conn.scalar<number>('SELECT NULL AS total'), MappingError, 'total');
    await rejection(db.conn.query<string>('SELECT NULL AS label'), MappingError, 'label');
  });

  it('refuses a required member that no column fills', async () => {
    await rejection(db.conn.query<Beer>("SELECT 1 AS id, 'a' AS name, 'b' AS stlye"), MappingError, 'style');
    await rejection(
      db.conn.query<{ id: number; note: string | null }>('SELECT 1 AS id'),
      MappingError,
      'note',
    );
  });

  it('leaves an optional member that no column fills, and ignores extra columns', async () => {
    const row = await db.conn.single<{ id: number; note?: string }>("SELECT 1 AS id, 'x' AS extra");
    expect(row).to.eql({ id: 1 });
  });

  it("keeps a class's own default", async () => {
    expect(await db.conn.single<Tap>('SELECT 1 AS id')).to.include({ id: 1, pressure: 12 });
  });

  it('checks neither with strict: false, and still converts', async () => {
    const lax = await db.connect({ strict: false });
    expect(await lax.single<Beer>("SELECT '1' AS id, NULL AS name")).to.eql({ id: 1, name: null });
    expect(await lax.scalar<number>('SELECT NULL')).to.equal(null);
    await rejection(lax.single<Beer>("SELECT 'one' AS id"), MappingError, 'id');
  });
});
