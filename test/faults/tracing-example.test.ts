import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect } from 'chai';

describe('the tracing example', () => {
  it('makes a span of each call, with no values in it', async () => {
    const args = ['--import', 'sqlface/register', require.resolve('../../examples/tracing/main.ts')];
    const { stdout } = await promisify(execFile)(process.execPath, args, { timeout: 110_000 });
    const spans = [...stdout.matchAll(/^span (\S+) [\d.]+ ms (.*)$/gm)].map(([, name, json]) => [
      name,
      JSON.parse(json),
    ]);
    const add = { 'db.query.text': 'INSERT INTO beer (name) VALUES (@name)', 'sqlface.rows': 1 };
    expect(spans).to.eql([
      ['ICellar.add', add],
      ['ICellar.add', add],
      ['ICellar.add', { ...add, 'sqlface.rows': 0, 'error.type': 'DATABASE_UNIQUE' }],
      ['ICellar.names', { 'db.query.text': 'SELECT name FROM beer ORDER BY name', 'sqlface.rows': 2 }],
    ]);
  }).timeout(120_000);
});
