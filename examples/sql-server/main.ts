// Stored procedures on SQL Server. All of it runs in a transaction that is rolled back, so the database stays as it was.
//   DATABASE_URL='Server=localhost;User Id=sa;Password=…' node --import sqlface/register examples/sql-server/main.ts
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Out, connect, out } from 'sqlface';

interface Beer {
  id?: number;
  name: string;
  style?: string;
  /** A string keeps every digit of `money`. */
  price: string;
}

/** @schema cellar */
interface ICellar {
  /** The list is a table-valued parameter, and the rows that come back land on its objects. */
  insertBeers(beers: Beer[]): Promise<void>;
  findBeers(total: Out<number>, style?: string): Promise<Beer[]>;
  restock(id: number, returnValue: Out<number>): Promise<void>;
  stockValue(): Promise<string>;
  /** @sql SELECT Name FROM cellar.Beer WHERE Id IN (@ids) ORDER BY Name */
  namesOf(ids: number[]): Promise<string[]>;
}

async function main(): Promise<void> {
  if (!process.env.DATABASE_URL) throw new Error('Set DATABASE_URL to an mssql:// URL or an ADO.NET string.');
  await using conn = await connect(process.env.DATABASE_URL);
  await using tx = await conn.beginTransaction();
  await tx.script(readFileSync(join(__dirname, 'schema.sql'), 'utf8'));
  const cellar = tx.as<ICellar>();

  const beers: Beer[] = [
    { name: 'Pils', price: '2.40' },
    { name: 'Night Shift', style: 'stout', price: '3.95' },
  ];
  await cellar.insertBeers(beers);
  console.log('Inserted:', beers.map(({ id, name, style }) => `${id} ${name} (${style})`).join(', '));

  const total = out<number>();
  const stouts = await cellar.findBeers(total, 'stout');
  console.log(`Stouts: ${stouts.length} of ${total.value}`);

  const status = out<number>();
  await cellar.restock(beers[1].id!, status);
  console.log(`Restocked with status ${status.value}, to a value of ${await cellar.stockValue()}`);

  console.log('Names:', (await cellar.namesOf(beers.map(({ id }) => id!))).join(', '));
}

main().catch((error: Error) => {
  console.error(error.message);
  process.exitCode = 1;
});
