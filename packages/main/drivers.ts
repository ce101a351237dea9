import type { ConnectOptions } from '../core/api/options.js';
import type { Driver } from '../core/driver/driver.js';
import { SqlfaceError } from '../core/errors.js';
import { suggest } from '../core/support/names.js';

interface Adapter {
  createDriver(target: string, options: ConnectOptions): Driver;
}

const postgres = (): Adapter => require('../postgres/driver.js');
const mysql = (): Adapter => require('../mysql/driver.js');
const mssql = (): Adapter => require('../mssql/driver.js');

/** By scheme. Each loads on first use. */
const ADAPTERS = new Map<string, () => Adapter>([
  ['postgres', postgres],
  ['postgresql', postgres],
  ['pglite', () => require('../postgres/pglite-driver.js')],
  ['mssql', mssql],
  ['mysql', mysql],
  ['mariadb', mysql],
  ['sqlite', () => require('../sqlite/driver.js')],
]);

const FORMS =
  'Use postgres://…, pglite:, mssql://…, an ADO.NET string (Server=…;Database=…), mysql://…, or sqlite:FILE.';

export function driverFor(given: string, options: ConnectOptions): Driver {
  const target = typeof given === 'string' ? given.trim() : '';
  return adapterFor(target).createDriver(target, options);
}

/** No message repeats the target, which may hold a password. */
function adapterFor(target: string): Adapter {
  if (!target) {
    throw new SqlfaceError(
      'INVALID_TARGET',
      `connect() got no connection string. Is its environment variable set? ${FORMS}`,
    );
  }
  const scheme = /^([a-z][a-z\d+]*):/i.exec(target)?.[1].toLowerCase();
  const load = scheme === undefined ? (target.includes('=') ? mssql : undefined) : ADAPTERS.get(scheme);
  if (load) return load();
  const what =
    scheme && target.startsWith('//', scheme.length + 1)
      ? `the scheme "${scheme}".${suggest(scheme, ADAPTERS.keys())}`
      : 'this connection string.';
  throw new SqlfaceError('INVALID_TARGET', `connect() does not know ${what} ${FORMS}`);
}
