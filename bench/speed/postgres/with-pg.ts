import { Pool, type PoolClient, type QueryArrayResult } from 'pg';
import {
  attachBeers,
  batches,
  POOL_SIZE,
  SQL,
  valuesOf,
  type Beer,
  type NewBeer,
  type Store,
} from './store.js';

/* eslint-disable @typescript-eslint/no-explicit-any -- pg's rows are untyped */

const INSERT = 'INSERT INTO new_beer (name, style, abv, brewery_id, in_stock, brewed_at, notes)';

async function inBatches(
  pool: Pool,
  beers: NewBeer[],
  size: number,
  send: (client: PoolClient, batch: NewBeer[]) => Promise<unknown>,
): Promise<void> {
  const client = await pool.connect();
  try {
    await client.query('BEGIN');
    for (const batch of batches(beers, size)) await send(client, batch);
    await client.query('COMMIT');
  } finally {
    client.release();
  }
}

/** As usually written: `pool.query(text, values)`, with rows as objects that are then renamed. */
export function withPlainPg(url: string): Store {
  const pool = new Pool({ connectionString: url, max: POOL_SIZE, idleTimeoutMillis: 0 });
  const rows = async (text: string, ...values: unknown[]): Promise<any[]> =>
    (await pool.query(text, values)).rows;
  const toBeer = (row: any): Beer => ({
    id: row.id,
    name: row.name,
    style: row.style,
    abv: row.abv,
    breweryId: row.brewery_id,
    inStock: row.in_stock,
    brewedAt: row.brewed_at,
    notes: row.notes,
  });
  return {
    one: async (id) => toBeer((await rows(SQL.one, id))[0]),
    untyped: async (id) => (await rows(SQL.one, id))[0],
    top: async (count) => (await rows(SQL.top, count)).map(toBeer),
    page: async (breweryId, size, skip) => [
      (await rows(SQL.page, breweryId, size, skip)).map(toBeer),
      [(await rows(SQL.total, breweryId))[0].count],
    ],
    name: async (id) => (await rows(SQL.name, id))[0].name,
    withBrewery: async (count) =>
      (await rows(SQL.withBrewery, count)).map((row) =>
        Object.assign(toBeer(row), {
          brewery: { id: row.brewery_id, name: row.brewery_name, city: row.city },
        }),
      ),
    withBeers: async (last) =>
      attachBeers(await rows(SQL.breweries, last), (await rows(SQL.theirBeers, last)).map(toBeer)),
    insert: async (beer) => void (beer.id = (await rows(SQL.insert, ...valuesOf(beer)))[0].id),
    update: async (id, abv) => (await pool.query(SQL.update, [id, abv])).rowCount!,
    routine: async (beerId) => toBeer((await rows(SQL.routine, beerId))[0]),
    load: (beers) =>
      inBatches(pool, beers, 1000, (client, batch) => {
        const tuples = batch.map(
          (_, row) => `(${[1, 2, 3, 4, 5, 6, 7].map((column) => `$${row * 7 + column}`)})`,
        );
        return client.query(`${INSERT} VALUES ${tuples}`, batch.flatMap(valuesOf));
      }),
    close: () => pool.end(),
  };
}

/** Named statements, rows as arrays that are mapped by position, and `unnest` for the load. */
export function withTunedPg(url: string): Store {
  const pool = new Pool({ connectionString: url, max: POOL_SIZE, idleTimeoutMillis: 0 });
  const run = (name: keyof typeof SQL, values: unknown[]): Promise<QueryArrayResult> =>
    pool.query({ name, text: SQL[name], values, rowMode: 'array' });
  const toBeer = (row: any[]): Beer => ({
    id: row[0],
    name: row[1],
    style: row[2],
    abv: row[3],
    breweryId: row[4],
    inStock: row[5],
    brewedAt: row[6],
    notes: row[7],
  });
  const unnest = `${INSERT} SELECT * FROM unnest($1::text[], $2::text[], $3::float8[], $4::int[], $5::bool[], $6::timestamptz[], $7::text[])`;
  return {
    one: async (id) => toBeer((await run('one', [id])).rows[0]),
    untyped: async (id) => (await pool.query({ name: 'one', text: SQL.one, values: [id] })).rows[0],
    top: async (count) => (await run('top', [count])).rows.map(toBeer),
    async page(breweryId, size, skip) {
      const [beers, total] = await Promise.all([
        run('page', [breweryId, size, skip]),
        run('total', [breweryId]),
      ]);
      return [beers.rows.map(toBeer), total.rows[0]];
    },
    name: async (id) => (await run('name', [id])).rows[0][0],
    withBrewery: async (count) =>
      (await run('withBrewery', [count])).rows.map((row) =>
        Object.assign(toBeer(row), { brewery: { id: row[4], name: row[8], city: row[9] } }),
      ),
    async withBeers(last) {
      const [breweries, beers] = await Promise.all([run('breweries', [last]), run('theirBeers', [last])]);
      return attachBeers(
        breweries.rows.map(([id, name, city]) => ({ id, name, city })),
        beers.rows.map(toBeer),
      );
    },
    insert: async (beer) => void (beer.id = (await run('insert', valuesOf(beer))).rows[0][0]),
    update: async (id, abv) => (await run('update', [id, abv])).rowCount!,
    routine: async (beerId) => toBeer((await run('routine', [beerId])).rows[0]),
    load: (beers) =>
      inBatches(pool, beers, 10_000, (client, batch) => {
        const rows = batch.map(valuesOf);
        const values = rows[0].map((_, column) => rows.map((row) => row[column]));
        return client.query({ name: 'load', text: unnest, values });
      }),
    close: () => pool.end(),
  };
}
