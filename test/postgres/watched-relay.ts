import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type ListenOptions, type Socket } from 'node:net';
import { pipeline } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';

export const CANCEL_REQUEST = 80877102;
export const TLS_REQUEST = 80877103;

/** A relay to a server on loopback. It notes the code that opens each connection, and can hold cancel requests up. */
export async function watchedRelay(serverPort: number, where: ListenOptions, cancelDelay = 0) {
  const openings: number[] = [];
  const sockets: Socket[] = [];
  let hook: { pattern: RegExp; act: () => Promise<unknown> } | undefined;
  async function* watch(chunks: AsyncIterable<Buffer>) {
    for await (const chunk of chunks) {
      const due = hook?.pattern.test(chunk.toString('latin1')) && hook;
      if (due) hook = undefined;
      if (due) await due.act();
      yield chunk;
    }
  }
  const relay = createServer((client) => {
    sockets.push(client.on('error', () => {}));
    client.once('data', async (first) => {
      client.pause();
      openings.push(first.readInt32BE(4));
      if (openings.at(-1) === CANCEL_REQUEST) await sleep(cancelDelay);
      const server = connect(serverPort, '127.0.0.1').on('error', () => client.destroy());
      sockets.push(server);
      server.write(first);
      server.pipe(client);
      pipeline(client, watch, server, () => {});
    });
  });
  await once(relay.listen(where), 'listening');
  return {
    openings,
    /** Acts once, before the first request that holds the pattern goes on to the server. */
    beforeSending: (pattern: RegExp, act: () => Promise<unknown>) => void (hook = { pattern, act }),
    port: (relay.address() as AddressInfo).port,
    async [Symbol.asyncDispose]() {
      for (const socket of sockets) socket.destroy();
      await once(relay.close(), 'close');
    },
  };
}
