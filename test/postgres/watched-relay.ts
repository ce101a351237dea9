import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type ListenOptions, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

export const CANCEL_REQUEST = 80877102;
export const TLS_REQUEST = 80877103;

/** A relay to a server on loopback. It notes the code that opens each connection, and can hold cancel requests up. */
export async function watchedRelay(serverPort: number, where: ListenOptions, cancelDelay = 0) {
  const openings: number[] = [];
  const sockets: Socket[] = [];
  const relay = createServer((client) => {
    sockets.push(client.on('error', () => {}));
    client.once('data', async (first) => {
      client.pause();
      openings.push(first.readInt32BE(4));
      if (openings.at(-1) === CANCEL_REQUEST) await sleep(cancelDelay);
      const server = connect(serverPort, '127.0.0.1').on('error', () => client.destroy());
      sockets.push(server);
      server.write(first);
      client.pipe(server).pipe(client);
    });
  });
  await once(relay.listen(where), 'listening');
  return {
    openings,
    port: (relay.address() as AddressInfo).port,
    async [Symbol.asyncDispose]() {
      for (const socket of sockets) socket.destroy();
      await once(relay.close(), 'close');
    },
  };
}
