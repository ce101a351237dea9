import type { EventEmitter } from 'node:events';
import { createRequire } from 'node:module';
import { explainMissingDriver } from '../core/driver/driver.js';

// The parts of `mssql` and of `tedious`, its protocol layer, that this adapter relies on.

export type Callback = (error?: Error | null) => void;

export interface NativeCollation {
  readonly codepage?: string;
  toBuffer(): Buffer;
}

export interface NativeRequest extends EventEmitter {
  setTimeout(milliseconds: number): void;
  cancel(): void;
}

export interface NativeConnection extends EventEmitter {
  readonly closed: boolean;
  readonly inTransaction: boolean;
  readonly databaseCollation?: NativeCollation;
  readonly config: { readonly options: { readonly connectionIsolationLevel: number } };
  currentTransactionDescriptor(): Buffer;
  makeRequest(request: NativeRequest, packetType: number, payload: Iterable<Buffer>): void;
  createTokenStreamParser(message: AsyncIterable<Buffer>, handler: object): unknown;
  reset(callback: Callback): void;
  close(): void;
}

/** A `ConnectionPool` or a `Transaction`: both lend connections. */
export interface NativeLender {
  acquire(requester: object, callback: (error: Error | null, connection: NativeConnection) => void): unknown;
  release(connection: NativeConnection): unknown;
}

export interface NativePool extends NativeLender, EventEmitter {
  readonly connecting: boolean;
  connect(): Promise<unknown>;
  /** Connects and signs in, without pooling the connection. */
  _poolCreate(): Promise<NativeConnection>;
}

interface Packages {
  readonly mssql: { ConnectionPool: new (config: object) => NativePool };
  readonly tedious: { Request: new (text: undefined, callback: Callback) => NativeRequest };
  readonly collations: { Collation: { fromBuffer(bytes: Buffer): NativeCollation } };
  readonly iconv: {
    encode(text: string, codepage: string): Buffer;
    decode(bytes: Buffer, codepage: string): string;
  };
}

let loaded: Packages | undefined;

export function packages(): Packages {
  return (loaded ??= load());
}

function load(): Packages {
  let mssql: Packages['mssql'];
  try {
    mssql = require('mssql');
  } catch (error) {
    throw explainMissingDriver(error, 'mssql');
  }
  try {
    // From where `mssql` finds them, since a strict package manager hides them from us.
    const near = createRequire(createRequire(require.resolve('mssql')).resolve('tedious'));
    return { mssql, tedious: near('./tedious'), collations: near('./collation'), iconv: near('iconv-lite') };
  } catch {
    return { mssql, ...loadBundled() };
  }
}

/** A bundle has no paths to resolve from, and holds only what is required by name. */
function loadBundled(): Omit<Packages, 'mssql'> {
  try {
    return {
      tedious: require('tedious'),
      collations: require('tedious/lib/collation'),
      iconv: require('iconv-lite'),
    };
  } catch (error) {
    throw explainMissingDriver(error, 'tedious', 'mssql');
  }
}
