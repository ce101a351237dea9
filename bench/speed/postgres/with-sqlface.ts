import { connect } from 'sqlface';
import {
  POOL_SIZE,
  type Beer,
  type BeerWithBrewery,
  type BreweryWithBeers,
  type NewBeer,
  type Store,
} from './store.js';

interface IBeers {
  /** @sql SELECT * FROM beer WHERE id = @id */
  one(id: number): Promise<Beer>;
  /** @sql SELECT * FROM beer WHERE id = @id */
  untyped(id: number): Promise<Record<string, unknown>>;
  /** @sql SELECT * FROM beer ORDER BY id LIMIT @count */
  top(count: number): Promise<Beer[]>;
  /**
   * @sql SELECT * FROM beer WHERE brewery_id = @breweryId ORDER BY id LIMIT @size OFFSET @skip;
   *   SELECT count(*)::int FROM beer WHERE brewery_id = @breweryId
   */
  page(breweryId: number, size: number, skip: number): Promise<[Beer[], number[]]>;
  /** @sql SELECT name FROM beer WHERE id = @id */
  name(id: number): Promise<string>;
  /**
   * @recordset 0 BeerWithBrewery, Brewery
   * @sql SELECT b.*, w.* FROM beer b JOIN brewery w ON w.id = b.brewery_id WHERE b.id <= @count ORDER BY b.id
   */
  withBrewery(count: number): Promise<BeerWithBrewery[]>;
  /**
   * @recordset 1 Beer child groupBy=breweryId
   * @sql SELECT * FROM brewery WHERE id <= @last ORDER BY id;
   *   SELECT * FROM beer WHERE brewery_id <= @last ORDER BY brewery_id, id
   */
  withBeers(last: number): Promise<BreweryWithBeers[]>;
  /**
   * @sql INSERT INTO new_beer (name, style, abv, brewery_id, in_stock, brewed_at, notes)
   *   VALUES (@name, @style, @abv, @breweryId, @inStock, @brewedAt, @notes) RETURNING id
   */
  insert(beer: NewBeer): Promise<void>;
  /** @sql UPDATE rating SET abv = @abv WHERE id = @id */
  update(id: number, abv: number): Promise<number>;
  /** @sql get_beer */
  routine(beerId: number): Promise<Beer>;
}

export async function withSqlface(url: string): Promise<Store> {
  const conn = await connect(url, { pool: { max: POOL_SIZE } });
  const { one, untyped, top, page, name, withBrewery, withBeers, insert, update, routine } =
    conn.asParallel<IBeers>();
  const load = (beers: NewBeer[]): Promise<number> => conn.bulkCopy('new_beer', beers);
  return {
    one,
    untyped,
    top,
    page,
    name,
    withBrewery,
    withBeers,
    insert,
    update,
    routine,
    load,
    close: () => conn.close(),
  };
}
