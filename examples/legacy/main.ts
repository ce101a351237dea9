import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { connect } from 'sqlface';
import { Beer, type IBeerRepository, mapping } from './beers.js';

async function main(): Promise<void> {
  await using conn = await connect('pglite:', { mapping });
  await conn.script(await readFile(join(__dirname, 'schema.sql'), 'utf8'));
  const beers = conn.as<IBeerRepository>();

  const harbour = new Beer('Harbour', 5.4);
  harbour.onTap = true;
  harbour.hops = ['Cascade', 'Citra'];
  harbour.brewery = { name: 'North Quay', town: 'Ayr' };
  await beers.insertBeer(harbour);
  console.log(`usp_BeerInsert gave ${harbour.name} the id ${harbour.id}.`);

  const house = new Beer('House Ale', 3.8);
  house.hops = ['Fuggle'];
  await conn.bulkCopy('"tblBeer"', [house]);
  console.log(`A bulk copy added ${house.name}.`);

  console.log('The table holds:', await conn.query<string>('SELECT to_json(b) FROM "tblBeer" b'));
  console.log('The program sees:', await beers.listBeers());
}

main().catch((error: Error) => {
  console.error(error.message);
  process.exitCode = 1;
});
