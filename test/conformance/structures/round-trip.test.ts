import { expect } from 'chai';
import fc from 'fast-check';
import { returns, some, together } from 'sqlface';
import { describeOnAll, seeded } from '../../support/index.js';

interface Beer {
  id: number;
  name: string | null;
}
interface Sampler {
  id: number;
  name: string | null;
  beers: Beer[];
}
interface Order {
  /** @recordId 1 */
  site: string;
  /** @recordId 2 */
  code: string;
  samplers: Sampler[];
}

const name = fc.option(fc.constantFrom('', 'ale', '7'));
/** Parts that run together alike, and parts that look like numbers. */
const keyPart = fc.constantFrom('a', 'a-b', 'b-c', 'c', '', '1', '01', '1,1', '"');
const beers = fc.uniqueArray(fc.record({ id: fc.nat(5), name }), {
  selector: (beer) => beer.id,
  maxLength: 3,
});
const samplers = fc.array(fc.record({ name, beers }), { maxLength: 3 });
const trees = fc
  .uniqueArray(fc.record({ site: keyPart, code: keyPart, samplers }), {
    selector: ({ site, code }) => JSON.stringify([site, code]),
    maxLength: 4,
  })
  .map((orders): Order[] => {
    let id = 0;
    return orders.map((order) => ({
      ...order,
      samplers: order.samplers.map((one) => ({ id: id++, ...one })),
    }));
  });

type Row = (string | number | null)[];

/** Mixes the groups and keeps the order within each, as a database that promises no more may. */
function interleave(groups: Row[][], picks: Iterator<number>): Row[] {
  const rows: Row[] = [];
  const left = groups.filter((group) => group.length > 0).map((group) => [...group]);
  // A group may start only after the one before it, so that first-seen order is the tree's.
  for (let started = 0; left.length > 0;) {
    const at = picks.next().value % Math.min(started + 1, left.length);
    rows.push(left[at].shift()!);
    if (at === started) started++;
    if (left[at].length > 0) continue;
    left.splice(at, 1);
    started--;
  }
  return rows;
}

/** `columns` is as `id:int name`. The rows are numbered, and come back in that order. */
function select(columns: string, rows: Row[]): string {
  const parts = columns.split(' ').map((column) => column.split(':'));
  const literal = (value: Row[number]) => (typeof value === 'string' ? `'${value}'` : String(value));
  const typing = parts.map(([, type], at) => `${type ? 0 : "'wide enough'"} AS c${at}`);
  const values = rows.map((row, at) => ` UNION ALL SELECT ${at}, ${row.map(literal)}`).join('');
  const list = parts.map(([column], at) => `c${at} AS ${column}`);
  return `SELECT ${list} FROM (SELECT -1 AS n, ${typing}${values}) t WHERE n >= 0 ORDER BY n`;
}

const orNulls = (rows: Row[], width: number) => (rows.length > 0 ? rows : [Array(width).fill(null)]);
const beerRows = (sampler: Sampler): Row[] => sampler.beers.map((beer) => [beer.id, beer.name]);

describeOnAll('random trees', (db) => {
  const check = (read: (orders: Order[], picks: Iterator<number>) => Promise<Order[]>) =>
    fc.assert(
      fc.asyncProperty(trees, fc.infiniteStream(fc.nat(20)), async (orders, picks) => {
        expect(await read(orders, picks)).to.eql(orders);
      }),
      seeded(db.is('mssql') ? 10 : 40),
    );

  it('come back from one recordset for each level', () =>
    check((orders, picks) => {
      const all = orders.flatMap((order) => order.samplers);
      const samplerRows = orders.map(({ site, code, samplers }) =>
        samplers.map((one) => [site, code, one.id, one.name]),
      );
      const sql = [
        select(
          'site code',
          orders.map(({ site, code }) => [site, code]),
        ),
        select('site code id:int name', interleave(samplerRows.reverse(), picks)),
        select(
          'id:int id:int name',
          interleave(
            all.map((one) => beerRows(one).map((row) => [one.id, ...row])),
            picks,
          ),
        ),
      ];
      const structure = returns(some<Order>())
        .thenChildren(some<Sampler>())
        .thenChildren(some<Beer>(), { parents: (order) => order.samplers });
      return db.conn.query(sql.join('; '), {}, structure);
    }));

  it('come back from one join', () =>
    check((orders, picks) => {
      const ofSampler = (one: Sampler) => orNulls(beerRows(one), 2).map((row) => [one.id, one.name, ...row]);
      const ofOrder = ({ site, code, samplers }: Order) =>
        orNulls(interleave(samplers.map(ofSampler), picks), 4).map((row) => [site, code, ...row]);
      const sql = select('site code id:int name id:int name', interleave(orders.map(ofOrder), picks));
      return db.conn.query(sql, {}, returns(together<Order, Sampler, Beer>()));
    }));
});
