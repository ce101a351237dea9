import { Results } from 'sqlface';

export interface Brewery {
  id: number;
  name: string;
}

export interface Beer {
  id: number;
  name: string;
  brewery: Brewery | null;
}

export interface Sampler {
  id: number;
  name: string;
  beers: Beer[];
}

export interface Order {
  id: number;
  customer: string;
  samplers: Sampler[];
}

export class Page<T> extends Results<T, number> {
  readonly rows = this.set1;
  readonly total = this.set2[0];
}

export interface IOrderRepository {
  /**
   * Calls get_order, which returns one recordset for each level.
   * @recordset 1 Sampler child
   * @recordset 2 Beer, Brewery parents=samplers
   */
  getOrder(wanted: number): Promise<Order | null>;

  /**
   * Reads the same trees from one join, and the total from a second statement.
   * @sql
   *   SELECT o.*, s.*, b.*, w.*
   *   FROM (SELECT * FROM orders ORDER BY id LIMIT @size OFFSET @skip) o
   *   LEFT JOIN sampler s ON s.order_id = o.id
   *   LEFT JOIN sampler_beer x ON x.sampler_id = s.id
   *   LEFT JOIN beer b ON b.id = x.beer_id
   *   LEFT JOIN brewery w ON w.id = b.brewery_id
   *   ORDER BY o.id, s.id, b.id;
   *   SELECT count(*) FROM orders
   * @recordset 0 Order, Sampler, Beer, Brewery together
   */
  getPage(skip: number, size: number): Promise<Page<Order>>;
}
