import { eq, lte, sql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import { boolean, doublePrecision, integer, pgTable, serial, text, timestamp } from 'drizzle-orm/pg-core';
import { Pool } from 'pg';
import { attachBeers, batches, POOL_SIZE, type Store } from './store.js';

const beerColumns = () => ({
  id: serial('id').primaryKey(),
  name: text('name').notNull(),
  style: text('style').notNull(),
  abv: doublePrecision('abv').notNull(),
  breweryId: integer('brewery_id').notNull(),
  inStock: boolean('in_stock').notNull(),
  brewedAt: timestamp('brewed_at', { withTimezone: true }).notNull(),
  notes: text('notes'),
});
const beer = pgTable('beer', beerColumns());
const newBeer = pgTable('new_beer', beerColumns());
const brewery = pgTable('brewery', {
  id: integer('id').primaryKey(),
  name: text('name').notNull(),
  city: text('city').notNull(),
});
const rating = pgTable('rating', { id: integer('id').primaryKey(), abv: doublePrecision('abv').notNull() });

const at = sql.placeholder;

/** Prepared queries with placeholders, as its performance guide advises. */
export function withDrizzle(url: string): Store {
  const pool = new Pool({ connectionString: url, max: POOL_SIZE, idleTimeoutMillis: 0 });
  const db = drizzle(pool);
  const beers = () => db.select().from(beer);
  const one = beers()
    .where(eq(beer.id, at('id')))
    .prepare('one');
  const top = beers().orderBy(beer.id).limit(at('count')).prepare('top');
  const ofBrewery = eq(beer.breweryId, at('breweryId'));
  const page = beers().where(ofBrewery).orderBy(beer.id).limit(at('size')).offset(at('skip')).prepare('page');
  const total = db
    .select({ count: sql<number>`count(*)::int` })
    .from(beer)
    .where(ofBrewery)
    .prepare('total');
  const name = db
    .select({ name: beer.name })
    .from(beer)
    .where(eq(beer.id, at('id')))
    .prepare('name');
  const joined = beers()
    .innerJoin(brewery, eq(brewery.id, beer.breweryId))
    .where(lte(beer.id, at('count')))
    .orderBy(beer.id)
    .prepare('joined');
  const parents = db
    .select()
    .from(brewery)
    .where(lte(brewery.id, at('last')))
    .orderBy(brewery.id)
    .prepare('parents');
  const children = beers()
    .where(lte(beer.breweryId, at('last')))
    .orderBy(beer.breweryId, beer.id)
    .prepare('children');
  const insert = db
    .insert(newBeer)
    .values({
      name: at('name'),
      style: at('style'),
      abv: at('abv'),
      breweryId: at('breweryId'),
      inStock: at('inStock'),
      brewedAt: at('brewedAt'),
      notes: at('notes'),
    })
    .returning({ id: newBeer.id })
    .prepare('insert');
  const update = db
    .update(rating)
    .set({ abv: sql`${at('abv')}` })
    .where(eq(rating.id, at('id')))
    .prepare('update');
  const routine = db
    .select({
      id: sql<number>`id`,
      name: sql<string>`name`,
      style: sql<string>`style`,
      abv: sql<number>`abv`,
      breweryId: sql<number>`brewery_id`,
      inStock: sql<boolean>`in_stock`,
      brewedAt: sql`brewed_at`.mapWith(beer.brewedAt),
      notes: sql<string | null>`notes`,
    })
    .from(sql`get_beer(${at('beerId')})`)
    .prepare('routine');

  return {
    one: async (id) => (await one.execute({ id }))[0],
    async untyped(id) {
      const [row] = (await db.execute(sql`SELECT * FROM beer WHERE id = ${id}`)).rows;
      row.brewed_at = new Date(row.brewed_at as string);
      return row;
    },
    top: (count) => top.execute({ count }),
    page: async (breweryId, size, skip) => [
      await page.execute({ breweryId, size, skip }),
      [(await total.execute({ breweryId }))[0].count],
    ],
    name: async (id) => (await name.execute({ id }))[0].name,
    withBrewery: async (count) =>
      (await joined.execute({ count })).map((row) => Object.assign(row.beer, { brewery: row.brewery })),
    withBeers: async (last) => attachBeers(await parents.execute({ last }), await children.execute({ last })),
    insert: async (record) => void (record.id = (await insert.execute({ ...record }))[0].id),
    update: async (id, abv) => (await update.execute({ id, abv })).rowCount!,
    routine: async (beerId) => (await routine.execute({ beerId }))[0],
    load: (all) =>
      db.transaction(async (tx) => {
        for (const batch of batches(all)) await tx.insert(newBeer).values(batch);
      }),
    close: () => pool.end(),
  };
}
