import { expect } from 'chai';
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';

describe('where code cannot be generated', () => {
  it('closures read the same objects', async function () {
    this.timeout(180_000);
    const flags = ['--disallow-code-generation-from-strings', '--import', 'sqlface/register'];
    const mocha = [
      require.resolve('mocha/bin/mocha.js'),
      '--no-config',
      '--reporter',
      'json',
      '--timeout',
      '60000',
    ];
    const files = ['objects.test.ts', 'child-binding.test.ts', '../structures/*.test.ts'];
    const { stdout } = await promisify(execFile)(
      process.execPath,
      [...flags, ...mocha, ...files.map((file) => join(__dirname, file))],
      { env: { ...process.env, SQLFACE_TEST_TARGETS: 'sqlite' }, maxBuffer: 1 << 24 },
    ).catch((failed: { stdout: string }) => failed);
    const { stats, failures } = JSON.parse(stdout);
    expect(failures).to.eql([]);
    expect(stats.passes).to.be.above(100);
  });
});
