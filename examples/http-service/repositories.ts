export const SCHEMA = `
  CREATE TABLE IF NOT EXISTS tap (beer text PRIMARY KEY, pints int NOT NULL CHECK (pints >= 0));
  CREATE TABLE IF NOT EXISTS tap_order (id serial PRIMARY KEY, beer text NOT NULL REFERENCES tap, pints int NOT NULL);
  INSERT INTO tap VALUES ('Harbour', 10), ('Midnight', 4) ON CONFLICT DO NOTHING;
`;

export interface Tap {
  beer: string;
  pints: number;
}

export interface Order {
  id?: number;
  beer: string;
  pints: number;
}

// Abstract classes exist at run time, so the container can tell them from a constructor's types.

export abstract class TapRepository {
  /** @sql SELECT beer, pints FROM tap ORDER BY beer */
  abstract all(): Promise<Tap[]>;
  /** @sql UPDATE tap SET pints = pints - @pints WHERE beer = @beer */
  abstract pour(beer: string, pints: number): Promise<void>;
}

export abstract class OrderRepository {
  /** @sql SELECT id, beer, pints FROM tap_order ORDER BY id */
  abstract all(): Promise<Order[]>;
  /** @sql INSERT INTO tap_order (beer, pints) VALUES (@beer, @pints) RETURNING id */
  abstract insert(order: Order): Promise<void>;
}
