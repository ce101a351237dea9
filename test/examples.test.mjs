import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import { expect } from 'chai';

const root = join(import.meta.dirname, '..');
// Without DATABASE_URL, so that no example reaches a developer's own database.
const { DATABASE_URL: _unused, ...env } = process.env;
const REGISTER = ['--import', 'sqlface/register'];
const SECONDS = 120;

async function run(...args) {
  const options = { cwd: root, env, timeout: SECONDS * 1000 };
  return (await promisify(execFile)(process.execPath, [...REGISTER, ...args], options)).stdout;
}

/** Asserts that the example prints each of `parts`, in order, however it breaks its lines. */
async function expectPrinted(example, ...parts) {
  let rest = (await run(`examples/${example}/main.ts`)).replace(/\s+/g, ' ');
  for (const part of parts) {
    expect(rest).to.include(part);
    rest = rest.slice(rest.indexOf(part) + part.length);
  }
}

// The tracing and sql-server examples have tests of their own.
describe('the examples', function () {
  this.timeout(SECONDS * 1000);

  it('beer inserts, commits and rolls back', () =>
    expectPrinted(
      'beer',
      'gave Pils the id 1',
      'there are 2 lagers',
      "{ id: 2, name: 'Helles', style: 'lager', stock: 4 }",
      "swapped 3 bottles: [ [ 'Pils', 13 ], [ 'Helles', 1 ] ]",
      "check constraint and was rolled back: [ [ 'Pils', 13 ], [ 'Helles', 1 ] ]",
    ));

  it('orders assembles its trees in three ways', () =>
    expectPrinted(
      'orders',
      'Order 1, Table 4 Light: Harbour (North Quay), House Ale Dark: Midnight (North Quay)',
      '2 of 3 orders: Order 2, Table 7',
      'Order 3, The bar: no samplers',
      'Table 4: Light, Dark Table 7: Everything The bar: nothing',
    ));

  it('legacy maps names and values both ways', () =>
    expectPrinted(
      'legacy',
      'gave Harbour the id 1',
      '"ALC_PCT":5.4,"chrOnTap":"Y","strHops":"Cascade|Citra"',
      "brewery: { name: 'North Quay', town: 'Ayr' }",
      "hops: [ 'Cascade', 'Citra' ]",
      "name: 'House Ale'",
      'brewery: null',
      'onTap: false',
    ));

  it('mocking passes its own tests', async () => {
    const mocha = createRequire(import.meta.url).resolve('mocha/bin/mocha.js');
    const report = await run(mocha, '--no-config', '--reporter', 'json', 'examples/mocking/taproom.test.ts');
    expect(JSON.parse(report).stats).to.include({ passes: 4, failures: 0, pending: 0 });
  });

  describe('http-service', () => {
    let service, exit, address;

    async function request(path, body) {
      const response = await fetch(address + path, body === undefined ? {} : { method: 'POST', body });
      return [response.status, await response.json()];
    }
    const order = (beer, pints) => request('/orders', JSON.stringify({ beer, pints }));
    const pintsOf = async (name) => (await request('/taps'))[1].find(({ beer }) => beer === name).pints;
    const ordersOf = async (name) => (await request('/orders'))[1].filter(({ beer }) => beer === name);

    before(async () => {
      service = spawn(process.execPath, [...REGISTER, 'examples/http-service/main.ts'], {
        cwd: root,
        env: { ...env, PORT: '0' },
        stdio: ['ignore', 'pipe', 'inherit'],
      });
      exit = once(service, 'exit');
      const [first] = await Promise.race([once(createInterface(service.stdout), 'line'), exit]);
      expect(String(first)).to.match(/^Listening on http:\/\/127\.0\.0\.1:\d+$/);
      address = first.split(' ').at(-1);
    });

    after(async () => {
      service.kill();
      await exit;
    });

    it('commits an order', async () => {
      const [status, placed] = await order('Harbour', 3);
      expect([status, placed]).to.eql([201, { id: placed.id, beer: 'Harbour', pints: 3 }]);
      expect([await pintsOf('Harbour'), await ordersOf('Harbour')]).to.eql([7, [placed]]);
    });

    it('rolls back only the failed ones of simultaneous requests', async () => {
      const replies = await Promise.all(Array.from({ length: 6 }, () => order('Midnight', 1)));
      expect(replies.map(([status]) => status).sort()).to.eql([201, 201, 201, 201, 409, 409]);
      expect([await pintsOf('Midnight'), (await ordersOf('Midnight')).length]).to.eql([0, 4]);
    });

    it('refuses bad requests', async () => {
      const replies = [order('Water', 1), order('Harbour', -1), request('/orders', '{'), request('/other')];
      expect((await Promise.all(replies)).map(([status]) => status)).to.eql([404, 400, 400, 404]);
    });
  });
});
