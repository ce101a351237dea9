// node --import sqlface/register examples/http-service/main.ts
// curl http://127.0.0.1:3000/orders -d '{"beer":"Harbour","pints":2}'
import 'reflect-metadata';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { connect } from 'sqlface';
import { SCHEMA } from './repositories.js';
import { answer } from './routes.js';

async function main(): Promise<void> {
  await using conn = await connect(process.env.DATABASE_URL ?? 'pglite:');
  await conn.script(SCHEMA);

  const server = createServer(async (request, response) => {
    const [status, body] = await answer(conn, request);
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  });
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => server.close());
  await once(server.listen(Number(process.env.PORT ?? 3000), '127.0.0.1'), 'listening');
  console.log(`Listening on http://127.0.0.1:${(server.address() as AddressInfo).port}`);
  await once(server, 'close');
}

void main();
