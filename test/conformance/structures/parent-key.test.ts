import { expect } from 'chai';
import { MappingError, returns, some, type Structure } from 'sqlface';
import { describeOnAll, rejection } from '../../support/index.js';

// Every candidate has a value of its own, and each child is the key that it refers to.
const SQL = `
  SELECT 1 AS code, 2 AS marked, 3 AS id, 4 AS beer_id, 5 AS beerId, 6 AS brew_id, 7 AS brewId, 8 AS paid;
  ${[1, 2, 3, 4, 5, 6, 7, 8].map((n) => `SELECT ${n} AS k, ${n} AS picked`).join(' UNION ALL ')}`;

interface Picks {
  paid: number;
  picked: number[];
}

describeOnAll("children: the parent's key", (db) => {
  const picked = async (structure: Structure<Picks[]>) => (await db.conn.query(SQL, {}, structure))[0].picked;
  const numbers = some<number>();

  interface Every extends Picks {
    code: number;
    /** @recordId */
    marked: number;
    id: number;
  }

  it('is what id= names, first', async () => {
    interface IRepo {
      /**
       * @sql SELECT 1 AS code, 2 AS marked, 3 AS id, 8 AS paid; SELECT 1 AS k, 1 AS n UNION ALL SELECT 2, 2
       * @recordset 1 number id=code
       */
      get(): Promise<Every[]>;
    }
    expect((await db.conn.as<IRepo>().get())[0].picked).to.eql([1]);
    expect(await picked(returns(some<Every>()).thenChildren(numbers, { id: (beer) => beer.code }))).to.eql([
      1,
    ]);
  });

  it('is then the member marked RecordId', async () => {
    expect(await picked(returns(some<Every>()).thenChildren(numbers))).to.eql([2]);
  });

  it('is then id', async () => {
    type Beer = Picks & { beer_id: number; id: number };
    expect(await picked(returns(some<Beer>()).thenChildren(numbers))).to.eql([3]);
  });

  it('is then beer_id', async () => {
    type Beer = Picks & { beerId: number; brew_id: number; beer_id: number };
    expect(await picked(returns(some<Beer>()).thenChildren(numbers))).to.eql([4]);
  });

  it('is then beerId', async () => {
    type Beer = Picks & { brew_id: number; beerId: number };
    expect(await picked(returns(some<Beer>()).thenChildren(numbers))).to.eql([5]);
  });

  it('is then a name that ends in _id', async () => {
    type Beer = Picks & { brewId: number; brew_id: number };
    expect(await picked(returns(some<Beer>()).thenChildren(numbers))).to.eql([6]);
  });

  it('is then a name that ends in the word Id or ID', async () => {
    type Beer = Picks & { brewId: number };
    type Ale = Picks & { brewID: number };
    expect(await picked(returns(some<Beer>()).thenChildren(numbers))).to.eql([7]);
    expect(await picked(returns(some<Ale>()).thenChildren(numbers))).to.eql([7]);
  });

  it('is named after a type of two words, an I-prefixed one, or a base', async () => {
    type PaleAle = { pale_ale_id: number; brew_id: number; picked: number[] };
    const sql = 'SELECT 1 AS pale_ale_id, 2 AS brew_id; SELECT 1 AS k, 1 AS n UNION ALL SELECT 2, 2';
    const [ale] = await db.conn.query(sql, {}, returns(some<PaleAle>()).thenChildren(numbers));
    expect(ale.picked).to.eql([1]);

    interface IBeer extends Picks {
      brew_id: number;
      beerId: number;
    }
    interface Stocked extends IBeer {
      code: number;
    }
    expect(await picked(returns(some<IBeer>()).thenChildren(numbers))).to.eql([5]);
    expect(await picked(returns(some<Stocked>()).thenChildren(numbers))).to.eql([5]);
  });

  it('names both candidates of one step, and the hint', async () => {
    type Ale = Picks & { beer_id: number; brew_id: number };
    type Stout = Picks & { beerId: number; brewId: number };
    type Porter = Picks & { id: number; ID?: number };
    const hints = ['id=', 'RecordId'];
    const ale = picked(returns(some<Ale>()).thenChildren(numbers));
    const error = await rejection(ale, MappingError, '"beer_id" and "brew_id"', 'key of Ale', ...hints);
    expect(error.code).to.equal('AMBIGUOUS_STRUCTURE');
    const stout = picked(returns(some<Stout>()).thenChildren(numbers));
    await rejection(stout, MappingError, '"beerId" and "brewId"', ...hints);
    await rejection(picked(returns(some<Porter>()).thenChildren(numbers)), MappingError, '"id" and "ID"');
  });

  it('names the hint where nothing looks like a key, as paid does not', async () => {
    const call = picked(returns(some<Picks>()).thenChildren(numbers));
    expect((await rejection(call, MappingError, 'Picks has no member', 'id=')).code).to.equal('NO_KEY');
  });

  it('says so where no column fills the key', async () => {
    type Beer = { id?: number; name: string; picked: number[] };
    const sql = "SELECT 'Harbour' AS name; SELECT 1 AS k, 1 AS n";
    for (const options of [undefined, { id: (beer: Beer) => beer.id }]) {
      const call = db.conn.query(sql, {}, returns(some<Beer>()).thenChildren(numbers, options));
      await rejection(call, MappingError, 'No column fills Beer.id');
    }
  });

  it('takes a key that a function computes', async () => {
    const structure = returns(some<Every>()).thenChildren(numbers, { id: (beer) => beer.id + beer.marked });
    expect(await picked(structure)).to.eql([5]);
  });
});
