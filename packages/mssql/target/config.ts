import { invalidTarget } from './invalid.js';
import { readPairs, readUrl } from './pairs.js';
import { Settings } from './settings.js';
import { type SignIn, readSignIn } from './sign-in.js';

/** For `mssql`. What is left undefined keeps the driver's default: encrypted, with the certificate checked. */
export interface Config {
  readonly server: string;
  readonly port?: number;
  readonly database?: string;
  readonly authentication: SignIn;
  readonly options: Readonly<Record<string, unknown>>;
}

export interface Target {
  readonly config: Config;
  readonly poolMax?: number;
  readonly commandTimeout?: number;
}

/** The longest that a timer can wait, in seconds. */
const LONGEST_WAIT = 2_147_483;

export function readTarget(target: string): Target {
  const text = target.trim();
  const settings = new Settings(/^mssql:/i.test(text) ? readUrl(text) : readPairs(text));
  refuseUnsupported(settings);
  const { server, port, instanceName } = readAddress(settings);
  const connectTimeout = settings.number('Connect Timeout', 0, LONGEST_WAIT) ?? 15;
  const options = {
    instanceName,
    encrypt: settings.flag<boolean | 'strict'>('Encrypt', {
      mandatory: true,
      optional: false,
      strict: 'strict',
    }),
    trustServerCertificate: settings.flag('Trust Server Certificate'),
    serverName: settings.text('Host Name In Certificate'),
    appName: settings.text('Application Name'),
    workstationId: settings.text('Workstation ID'),
    language: settings.text('Current Language'),
    readOnlyIntent: settings.choice('Application Intent', { ReadOnly: true, ReadWrite: false }),
    multiSubnetFailover: settings.flag('Multi Subnet Failover'),
    packetSize: settings.number('Packet Size', 512, 32_767),
    connectTimeout: (connectTimeout || LONGEST_WAIT) * 1000,
    // Core decides about retries.
    maxRetriesOnTransientErrors: 0,
  };
  // The driver writes the language into SQL as it is.
  if (/[^\p{L}_]/u.test(options.language ?? ''))
    throw invalidTarget('needs a one-word name for "Current Language".');

  return {
    config: {
      server,
      port,
      database: settings.text('Database'),
      authentication: readSignIn(settings),
      options: Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)),
    },
    poolMax: settings.number('Max Pool Size', 1, 32_767),
    commandTimeout: settings.number('Command Timeout', 0, LONGEST_WAIT),
  };
}

/** `[tcp:]host[\instance][,port]`. With a port, the instance needs no looking up. */
function readAddress(settings: Settings): { server: string; port?: number; instanceName?: string } {
  const address = settings.text('Server')?.replace(/^tcp:/i, '') ?? '';
  if (/^(?:np:|lpc:|admin:|\\\\|\(localdb\))/i.test(address)) {
    throw invalidTarget('names LocalDB, a named pipe or the like. The driver connects only over TCP.');
  }
  const [place, ...ports] = address.split(',');
  const [host, instance] = place.split('\\').map((part) => part.trim());
  if (!host) throw invalidTarget('names no "Server".');
  // Anything else may be a password that a missing ; ran into it, and connection errors show the host.
  if (
    !/^(?:[\p{L}\p{N}._-]+|\(local\)|\[?[\da-f.]*:[\da-f.]*:[\da-f:.]*\]?)$/iu.test(host) ||
    /[\s=]/.test(instance ?? '')
  ) {
    throw invalidTarget('needs host, host,port or host\\instance for "Server".');
  }
  const port = settings.number('Port', 1, 65_535, ports.length ? ports.join() : undefined);
  return {
    server: /^(?:\.|\(local\))$/i.test(host) ? 'localhost' : host.replace(/[[\]]/g, ''),
    port,
    instanceName: port ? undefined : instance || settings.text('Instance Name'),
  };
}

/** Ignoring any of these would connect with less protection, or to other data, than was asked for. */
function refuseUnsupported(settings: Settings): void {
  if (settings.choice('Column Encryption Setting', { Enabled: true, Disabled: false })) {
    throw invalidTarget('asks for Always Encrypted, which the driver does not support.');
  }
  if (settings.text('Attach DB Filename')) {
    throw invalidTarget(
      'names a file to attach, which the driver cannot do. Attach it, and name it in "Database".',
    );
  }
  if (settings.text('Server Certificate')) {
    throw invalidTarget(
      'has "Server Certificate". Name that file in the variable NODE_EXTRA_CA_CERTS instead.',
    );
  }
}
