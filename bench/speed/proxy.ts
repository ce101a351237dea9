import { connect } from 'sqlface';
import type { OpenSuite } from './suite.js';

interface IBeers {
  /** @sql SELECT @id */
  echo(id: number): Promise<number>;
  getBeer(id: number): Promise<{ id: number; name: string }>;
  countBeers(style: string): Promise<number>;
}

export const open: OpenSuite = async () => {
  const conn = await connect('sqlite::memory:');
  return {
    title: 'Making a repository',
    works: [
      {
        name: 'as<T>() on a warm contract',
        contestants: { sqlface: () => conn.as<IBeers>() },
        observe: (beers) => (beers as IBeers).echo(1),
        targets: [{ against: [], addedMicros: 1 }],
      },
    ],
    close: () => conn.close(),
  };
};
