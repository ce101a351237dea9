import type { IncomingMessage } from 'node:http';
import { json } from 'node:stream/consumers';
import { type Connection, DatabaseError } from 'sqlface';
import { Bar } from './bar.js';
import { containerOn } from './container.js';
import type { Order } from './repositories.js';

type Reply = [status: number, body: unknown];

export async function answer(conn: Connection, request: IncomingMessage): Promise<Reply> {
  // It has committed before the reply is sent, so no client hears of an order that is then lost.
  const inTransaction = <R>(work: (bar: Bar) => Promise<R>): Promise<R> =>
    conn.transaction((tx) => work(containerOn(tx).resolve(Bar)));
  try {
    switch (`${request.method} ${request.url}`) {
      case 'GET /taps':
        return [200, await inTransaction((bar) => bar.listTaps())];
      case 'GET /orders':
        return [200, await inTransaction((bar) => bar.listOrders())];
      case 'POST /orders': {
        // Read first, or a slow client would hold a connection.
        const order = await readOrder(request);
        if (!order) return [400, { error: 'Send JSON such as {"beer":"Harbour","pints":2}.' }];
        return [201, await inTransaction((bar) => bar.order(order))];
      }
      default:
        return [404, { error: 'No such route.' }];
    }
  } catch (error) {
    const kind = error instanceof DatabaseError ? error.kind : undefined;
    if (kind === 'foreignKey') return [404, { error: 'No such beer.' }];
    if (kind === 'check') return [409, { error: 'Not enough left.' }];
    console.error(error);
    return [500, { error: 'Something went wrong.' }];
  }
}

async function readOrder(request: IncomingMessage): Promise<Order | undefined> {
  const { beer, pints } = Object(await json(request).catch(() => null)) as Record<string, unknown>;
  if (typeof beer !== 'string' || typeof pints !== 'number') return undefined;
  return Number.isInteger(pints) && pints > 0 && pints <= 1000 ? { beer, pints } : undefined;
}
