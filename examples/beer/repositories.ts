import type { Commands } from 'sqlface';

export interface Beer {
  id?: number;
  name: string;
  style: string;
  stock: number;
}

/** @schema sqlface_example */
export interface IBeerRepository {
  /** Calls insert_beer. The new id lands on `beer`. */
  insertBeer(beer: Beer): Promise<void>;
  /** Calls get_beer_by_style. */
  getBeerByStyleAsync(style: string): Promise<Beer[]>;
  /** @sql SELECT count(*) FROM sqlface_example.beer WHERE style = @style */
  countByStyle(style: string): Promise<number>;
}

/** Abstract methods go to the database, and the others run as written. */
export abstract class Cellar {
  protected abstract getConnection(): Commands;

  /** @sql UPDATE sqlface_example.beer SET stock = stock + @change WHERE name = @name */
  protected abstract changeStock(name: string, change: number): Promise<void>;

  /** @sql SELECT name, stock FROM sqlface_example.beer ORDER BY id */
  abstract getStock(): Promise<[name: string, stock: number][]>;

  /** Both changes happen, or neither. */
  swap(given: string, taken: string, bottles: number): Promise<void> {
    return this.getConnection().transaction(async () => {
      await this.changeStock(given, bottles);
      await this.changeStock(taken, -bottles);
    });
  }
}
