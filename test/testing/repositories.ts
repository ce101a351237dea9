import type { Out } from 'sqlface';

export interface Beer {
  id?: number;
  name: string;
}

export interface IBeers {
  find(id: number): Promise<Beer | null>;
  search(filter: { style: string; since?: Date; tags?: string[] }, limit?: number): Promise<Beer[]>;
  insertBeer(beer: Beer): Promise<void>;
  removeAll(...ids: number[]): Promise<number>;
  measure(total: Out<number>): Promise<void>;
  names(style: string): AsyncIterable<string>;
  count: () => Promise<number>;

  page(): Promise<Beer[]>;
  page(at: number): Promise<Beer>;
  page(from: number, to: number): AsyncIterable<Beer>;
}

export const harbour: Beer = { id: 1, name: 'Harbour' };
export const midnight: Beer = { id: 2, name: 'Midnight' };

export async function collect<T>(rows: AsyncIterable<T>) {
  const all: T[] = [];
  for await (const row of rows) all.push(row);
  return all;
}
