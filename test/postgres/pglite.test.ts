import { expect } from 'chai';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { connect, SqlfaceError } from 'sqlface';
import { describeOn, named, rejection } from '../support/index.js';

describeOn(named('pglite'), 'pglite:DIR', () => {
  it('keeps its data in the folder, which one connection has at a time', async function () {
    this.timeout(120_000);
    const folder = mkdtempSync(join(tmpdir(), 'sqlface-pglite-'));
    const url = `pglite:${join(folder, 'not', 'yet')}`;
    try {
      {
        await using first = await connect(url);
        await first.script('CREATE TABLE t (n int); CREATE TEMP TABLE passing (n int)');
        await first.bulkCopy('t', [{ n: 1 }]);
        await rejection(connect(url), SqlfaceError, 'open already');
      }
      await using second = await connect(url);
      for (let run = 0; run < 2; run++)
        expect(await second.query<number>('SELECT n FROM t')).to.deep.equal([1]);
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  });
});
