import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import postgres from 'postgres';
import {
  attachBeers,
  batches,
  nestBrewery,
  POOL_SIZE,
  type Beer,
  type Brewery,
  type JoinedRow,
  type NewBeer,
  type Store,
} from './store.js';

const ESCAPES: Record<string, string> = { '\\': '\\\\', '\t': '\\t', '\n': '\\n', '\r': '\\r' };
const escape = (text: string | null): string =>
  text?.replace(/[\\\t\n\r]/g, (char) => ESCAPES[char]) ?? '\\N';

function* copyChunks(beers: NewBeer[]): Iterable<string> {
  for (const batch of batches(beers)) {
    let chunk = '';
    for (const { name, style, abv, breweryId, inStock, brewedAt, notes } of batch) {
      chunk += `${escape(name)}\t${escape(style)}\t${abv}\t${breweryId}\t${inStock}\t${brewedAt.toISOString()}\t${escape(notes)}\n`;
    }
    yield chunk;
  }
}

/** Tagged templates, which it prepares by itself; `batch` for two statements; COPY for the load. */
export function withPostgresJs(url: string): Store {
  const sql = postgres(url, { max: POOL_SIZE, transform: { column: { from: postgres.toCamel } } });
  return {
    one: async (id) => (await sql<Beer[]>`SELECT * FROM beer WHERE id = ${id}`)[0],
    untyped: async (id) => (await sql`SELECT * FROM beer WHERE id = ${id}`.transform(false))[0],
    top: (count) => sql<Beer[]>`SELECT * FROM beer ORDER BY id LIMIT ${count}`,
    async page(breweryId, size, skip) {
      const [beers, [{ count }]] = await sql.batch([
        sql<
          Beer[]
        >`SELECT * FROM beer WHERE brewery_id = ${breweryId} ORDER BY id LIMIT ${size} OFFSET ${skip}`,
        sql<{ count: number }[]>`SELECT count(*)::int FROM beer WHERE brewery_id = ${breweryId}`,
      ]);
      return [beers, [count]];
    },
    name: async (id) => (await sql<{ name: string }[]>`SELECT name FROM beer WHERE id = ${id}`)[0].name,
    async withBrewery(count) {
      const rows = await sql<JoinedRow[]>`SELECT b.*, w.name AS brewery_name, w.city
        FROM beer b JOIN brewery w ON w.id = b.brewery_id WHERE b.id <= ${count} ORDER BY b.id`;
      return rows.map(nestBrewery);
    },
    async withBeers(last) {
      const [breweries, beers] = await sql.batch([
        sql<Brewery[]>`SELECT * FROM brewery WHERE id <= ${last} ORDER BY id`,
        sql<Beer[]>`SELECT * FROM beer WHERE brewery_id <= ${last} ORDER BY brewery_id, id`,
      ]);
      return attachBeers(breweries, beers);
    },
    async insert(beer) {
      const { name, style, abv, breweryId, inStock, brewedAt, notes } = beer;
      [{ id: beer.id }] = await sql<
        { id: number }[]
      >`INSERT INTO new_beer (name, style, abv, brewery_id, in_stock, brewed_at, notes)
        VALUES (${name}, ${style}, ${abv}, ${breweryId}, ${inStock}, ${brewedAt}, ${notes}) RETURNING id`;
    },
    update: async (id, abv) => (await sql`UPDATE rating SET abv = ${abv} WHERE id = ${id}`).count,
    routine: async (beerId) => (await sql<Beer[]>`SELECT * FROM get_beer(${beerId})`)[0],
    async load(beers) {
      const copy = sql`COPY new_beer (name, style, abv, brewery_id, in_stock, brewed_at, notes) FROM STDIN`;
      await pipeline(Readable.from(copyChunks(beers)), await copy.writable());
    },
    close: () => sql.end(),
  };
}
