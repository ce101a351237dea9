import { CamelCasePlugin, Kysely, PostgresDialect, sql, type Generated } from 'kysely';
import { Pool } from 'pg';
import {
  attachBeers,
  batches,
  nestBrewery,
  POOL_SIZE,
  type Beer,
  type Brewery,
  type NewBeer,
  type Store,
} from './store.js';

interface Tables {
  beer: Beer;
  brewery: Brewery;
  newBeer: Omit<NewBeer, 'id'> & { id: Generated<number> };
  rating: { id: number; abv: number };
}

/** The query builder with its camel-case plugin. Its dialect for `pg` has no prepared statements. */
export function withKysely(url: string): Store {
  const pool = new Pool({ connectionString: url, max: POOL_SIZE, idleTimeoutMillis: 0 });
  const db = new Kysely<Tables>({ dialect: new PostgresDialect({ pool }), plugins: [new CamelCasePlugin()] });
  const raw = db.withoutPlugins();
  const beers = db.selectFrom('beer');
  return {
    one: (id) => beers.selectAll().where('id', '=', id).executeTakeFirstOrThrow(),
    untyped: (id) => raw.selectFrom('beer').selectAll().where('id', '=', id).executeTakeFirstOrThrow(),
    top: (count) => beers.selectAll().orderBy('id').limit(count).execute(),
    async page(breweryId, size, skip) {
      const matching = beers.where('breweryId', '=', breweryId);
      const rows = await matching.selectAll().orderBy('id').limit(size).offset(skip).execute();
      const { count } = await matching
        .select(sql<number>`count(*)::int`.as('count'))
        .executeTakeFirstOrThrow();
      return [rows, [count]];
    },
    name: async (id) => (await beers.select('name').where('id', '=', id).executeTakeFirstOrThrow()).name,
    async withBrewery(count) {
      const joined = beers.innerJoin('brewery', 'brewery.id', 'beer.breweryId').selectAll('beer');
      const query = joined.select(['brewery.name as breweryName', 'city']).where('beer.id', '<=', count);
      return (await query.orderBy('beer.id').execute()).map(nestBrewery);
    },
    withBeers: async (last) =>
      attachBeers(
        await db.selectFrom('brewery').selectAll().where('id', '<=', last).orderBy('id').execute(),
        await beers.selectAll().where('breweryId', '<=', last).orderBy('breweryId').orderBy('id').execute(),
      ),
    async insert(beer) {
      beer.id = (await db.insertInto('newBeer').values(beer).returning('id').executeTakeFirstOrThrow()).id;
    },
    update: async (id, abv) =>
      Number(
        (await db.updateTable('rating').set({ abv }).where('id', '=', id).executeTakeFirst()).numUpdatedRows,
      ),
    routine: async (beerId) => (await sql<Beer>`SELECT * FROM get_beer(${beerId})`.execute(db)).rows[0],
    load: (all) =>
      db.transaction().execute(async (tx) => {
        for (const batch of batches(all)) await tx.insertInto('newBeer').values(batch).execute();
      }),
    close: () => db.destroy(),
  };
}
