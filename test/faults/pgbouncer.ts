import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import type { Scratch } from '../support/engines/engine.js';
import { freePort, owner } from '../support/postgres-server.js';

/** Debian puts it in /usr/sbin, which is not on a user's PATH. */
export const pgbouncerPath = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin']
  .map((folder) => join(folder, 'pgbouncer'))
  .find((path) => existsSync(path));

/** The same database behind a private PgBouncer in transaction mode, reached with `prepare: false`. */
export async function throughPgBouncer(scratch: Scratch): Promise<Scratch> {
  const direct = new URL(scratch.url);
  const port = await freePort();
  const folder = mkdtempSync(join(tmpdir(), 'sqlface-pgbouncer-'));
  chmodSync(folder, 0o755);
  const login = [direct.username, direct.password].map((part) => `"${decodeURIComponent(part)}"`);
  writeFileSync(join(folder, 'users'), `${login.join(' ')}\n`);
  // Round robin, so that state left on a server connection is not found again by luck.
  writeFileSync(
    join(folder, 'pgbouncer.ini'),
    `[databases]
* = host=${direct.hostname} port=${direct.port || 5432}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${port}
unix_socket_dir =
auth_type = trust
auth_file = users
pool_mode = transaction
server_round_robin = 1
min_pool_size = 3
`,
  );
  const bouncer = spawn(pgbouncerPath!, ['pgbouncer.ini'], {
    ...owner,
    cwd: folder,
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const stop = () => bouncer.kill('SIGKILL');
  process.on('exit', stop);
  await new Promise((resolve, reject) => {
    let log = '';
    bouncer.stderr.on(
      'data',
      (chunk) => (log = log.slice(-2000) + chunk).includes('process up') && resolve(0),
    );
    bouncer.on('error', reject).on('exit', () => reject(new Error(`PgBouncer did not start:\n${log}`)));
  });

  const url = Object.assign(new URL(direct), { hostname: '127.0.0.1', port }).href;
  return {
    ...scratch,
    engine: 'pgbouncer',
    url,
    connect: (options) => require('sqlface').connect(url, { ...options, prepare: false }),
    async drop() {
      if (stop()) await once(bouncer, 'exit');
      rmSync(folder, { recursive: true });
      await scratch.drop();
    },
  };
}
