import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { connect, returns, some } from 'sqlface';
import type { IOrderRepository, Order } from './orders.js';

function print({ id, customer, samplers }: Order): void {
  console.log(`  Order ${id}, ${customer}${samplers.length === 0 ? ': no samplers' : ''}`);
  for (const { name, beers } of samplers) {
    const poured = beers.map((beer) => (beer.brewery ? `${beer.name} (${beer.brewery.name})` : beer.name));
    console.log(`    ${name}: ${poured.join(', ')}`);
  }
}

async function main(): Promise<void> {
  await using conn = await connect('pglite:');
  await conn.script(await readFile(join(__dirname, 'schema.sql'), 'utf8'));
  const orders = conn.as<IOrderRepository>();

  console.log('From the three recordsets of a function:');
  const order = await orders.getOrder(1);
  if (order) print(order);

  const page = await orders.getPage(1, 2);
  console.log(`From one join, ${page.rows.length} of ${page.total} orders:`);
  page.rows.forEach(print);

  console.log('From a direct call, with builders in place of tags:');
  const tabs = await conn.query(
    'SELECT * FROM orders ORDER BY id; SELECT order_id, name FROM sampler ORDER BY id',
    {},
    returns(some<{ id: number; customer: string; samplers: string[] }>()).thenChildren(some<string>()),
  );
  for (const { customer, samplers } of tabs)
    console.log(`  ${customer}: ${samplers.join(', ') || 'nothing'}`);
}

main().catch((error: Error) => {
  console.error(error.message);
  process.exitCode = 1;
});
