import { SqlfaceError } from '../errors.js';
import type { Dialect } from './dialect.js';
import type { Session } from './session.js';

/** The way to one database. Core does the pooling, queueing, retries and timeouts. */
export interface Driver {
  readonly dialect: Dialect;
  /** The most sessions there can be at once: 1 for an embedded engine or a wrapped client. */
  readonly capacity?: number;
  /**
   * The application owns the connections. Core then keeps no idle session, and takes one that opens
   * inside a transaction as the application's: it uses savepoints in it, and never ends it.
   */
  readonly borrowed?: boolean;
  /** What the connection string says. The options of `connect` win over it. */
  readonly defaults?: { readonly poolMax?: number; readonly commandTimeout?: number };
  /** Gives up by itself on a server that does not answer. */
  open(): Promise<Session>;
  /** A borrowed engine that opens at once. Core then never closes a session that it leaves clean. */
  openNow?(): Session;
  /** Called once, after every session is closed. It never ends what the application owns. */
  close(): Promise<void>;
}

/** For a failed `require` of a driver's package: the install line if that package is missing, else the error itself. */
export function explainMissingDriver(error: unknown, packageName: string, install = packageName): unknown {
  const { code, message } = error as NodeJS.ErrnoException;
  if (code !== 'MODULE_NOT_FOUND' || !message.includes(`'${packageName}`)) return error;
  return new SqlfaceError(
    'DRIVER_MISSING',
    `This database needs the package "${packageName}". Run: npm install ${install}`,
    { cause: error },
  );
}
