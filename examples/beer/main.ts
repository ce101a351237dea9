import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { connect, type Connection, DatabaseError } from 'sqlface';
import { type Beer, Cellar, type IBeerRepository } from './repositories.js';

async function tour(conn: Connection): Promise<void> {
  const beers = conn.as<IBeerRepository>();

  const pils: Beer = { name: 'Pils', style: 'lager', stock: 10 };
  await beers.insertBeer(pils);
  console.log(`The procedure insert_beer gave ${pils.name} the id ${pils.id}.`);

  {
    await using pending = await conn.openWithTransactionAs<IBeerRepository>();
    await pending.insertBeer({ name: 'Helles', style: 'lager', stock: 4 });
    await pending.commit();
  }
  console.log(`A transaction added Helles, so there are ${await beers.countByStyle('lager')} lagers:`);
  console.log(await beers.getBeerByStyleAsync('lager'));

  const cellar = conn.as<Cellar>();
  await cellar.swap('Pils', 'Helles', 3);
  console.log('The abstract repository swapped 3 bottles:', await cellar.getStock());

  try {
    await cellar.swap('Pils', 'Helles', 100);
  } catch (error) {
    if (!(error instanceof DatabaseError)) throw error;
    console.log(
      `Swapping 100 broke a ${error.kind} constraint and was rolled back:`,
      await cellar.getStock(),
    );
  }
}

async function main(): Promise<void> {
  const url = process.env.DATABASE_URL || 'pglite:';
  if (!/^(postgres|postgresql|pglite):/.test(url)) {
    throw new Error('This example is written for PostgreSQL. Unset DATABASE_URL to run it on PGlite.');
  }
  await using conn = await connect(url);
  await conn.script(await readFile(join(__dirname, 'schema.sql'), 'utf8'));
  try {
    await tour(conn);
  } finally {
    await conn.script('DROP SCHEMA sqlface_example CASCADE');
  }
}

main().catch((error: Error) => {
  console.error(error.message);
  process.exitCode = 1;
});
