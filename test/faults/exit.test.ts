import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { describeOn, named } from '../support/index.js';
import { Relay } from './relay.js';

/** Rejects where the program has to be killed. */
async function runProgram(target: string, beforeClose = () => {}): Promise<string> {
  const program = join(__dirname, 'fixtures', 'close-and-exit.cjs');
  const running = promisify(execFile)(process.execPath, [program, target], { timeout: 50_000 });
  running.child.stdout!.once('data', () => {
    beforeClose();
    running.child.stdin!.end();
  });
  return (await running).stdout;
}

describeOn(named('postgres', 'pglite', 'sqlite', 'mysql', 'mssql'), 'a process', (db) => {
  it('exits by itself after close()', async () => {
    expect(await runProgram(db.url)).to.equal('ready\nclosed\n');
  }).timeout(60_000);

  if (!db.embedded) {
    it('does so too where the server no longer answers', async () => {
      await using relay = await Relay.to(db);
      expect(await runProgram(relay.url, () => relay.drop('deaf'))).to.equal('ready\nclosed\n');
    }).timeout(60_000);
  }
});
