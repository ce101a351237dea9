import type { ConnectOptions } from '../core/api/options.js';
import type { Driver } from '../core/driver/driver.js';
import type { Session } from '../core/driver/session.js';
import { SqlfaceError } from '../core/errors.js';
import { BorrowedSession } from './borrowed-session.js';
import { Channel } from './channel.js';
import { dialect } from './dialect.js';
import { markConnecting } from './errors.js';
import { MysqlSession } from './session.js';
import { invalid, readTarget } from './target.js';
import { connected, mysql2, signedIn, type NativeConnection } from './wire/native.js';

// By default the server drops a stream whose reader pauses for a minute.
const SET_UP = "SET time_zone = '+00:00', autocommit = 1, net_write_timeout = 3600";
const SET_UP_MS = 10_000;

export function createDriver(target: string, options: ConnectOptions): Driver {
  const settings = readTarget(target);
  const { createConnection, ConnectionConfig, CharsetToEncoding } = mysql2();
  let charset: number;
  try {
    charset = new ConnectionConfig({ ...settings }).charsetNumber;
  } catch (error) {
    throw invalid(`${(error as Error).message}.`);
  }
  if (!/^(utf|cesu)8$/.test(CharsetToEncoding[charset])) throw invalid('Its charset must be one of utf8mb4.');

  async function open(): Promise<Session> {
    const channel = new Channel(
      await connected(createConnection({ ...settings })),
      options.prepare !== false,
    );
    const session = new MysqlSession(channel);
    const timer = setTimeout(
      () => channel.wire.onResult(new Error('The server does not answer.')),
      SET_UP_MS,
    );
    await closingOnFailure(session, channel.query(SET_UP)).finally(() => clearTimeout(timer));
    return session;
  }
  return { dialect, open: () => open().catch(rethrowAsConnecting), close: async () => {} };
}

interface NativePool {
  getConnection(done: (error: Error | null, connection: NativeConnection) => void): void;
}

export function borrowDriver(native: object, options: ConnectOptions): Driver {
  const source = unwrap(native);
  const pooled = !('addCommand' in source);
  const take = async (): Promise<NativeConnection> =>
    pooled
      ? new Promise((resolve, reject) =>
          source.getConnection((error, taken) => (error ? reject(error) : resolve(taken))),
        )
      : signedIn(source);

  async function open(): Promise<Session> {
    const session = new BorrowedSession(await take(), options.prepare !== false, pooled);
    const problem = await closingOnFailure(session, session.readSettings());
    if (problem === undefined) return session;
    await session.close(false);
    throw new SqlfaceError('INVALID_TARGET', problem);
  }
  return {
    dialect,
    borrowed: true,
    capacity: pooled ? undefined : 1,
    open: () => open().catch(rethrowAsConnecting),
    close: async () => {},
  };
}

/** The objects of mysql2/promise hold those of the callback API. */
function unwrap(native: object): NativeConnection | NativePool {
  const { connection, pool } = Object(native) as { connection?: object; pool?: object };
  for (const candidate of [connection, pool, native] as Partial<NativeConnection & NativePool>[]) {
    if (typeof candidate?.addCommand === 'function') return candidate as NativeConnection;
    // The pools of other drivers have the same method.
    if (candidate?.getConnection && 'execute' in candidate && '_allConnections' in candidate)
      return candidate as NativePool;
  }
  throw new SqlfaceError(
    'INVALID_TARGET',
    'wrap() takes a pool or a connection of mysql2 or mysql2/promise. Await it first.',
  );
}

async function closingOnFailure<T>(session: Session, setUp: Promise<T>): Promise<T> {
  try {
    return await setUp;
  } catch (error) {
    await session.close(true);
    throw error;
  }
}

function rethrowAsConnecting(error: unknown): never {
  throw markConnecting(error);
}
