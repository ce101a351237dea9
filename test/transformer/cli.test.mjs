import { createRequire } from 'node:module';
import { expect } from 'chai';
import { CLI, Sandbox, tsconfig } from './sandbox.mjs';

const require = createRequire(import.meta.url);
const config = (options, rest) => tsconfig({ lib: ['es2022', 'esnext.disposable'], ...options }, rest);

const SOURCES = {
  'package.json': { type: 'module' },
  'src/globals.d.ts': 'declare const console: { log(...values: unknown[]): void };',
  'src/beers.ts': `export class Beer { id = 0; }
    /** @repository */
    export interface Beers {
      /** @sql first */
      one(): Promise<Beer>;
      /** @sqlFile ./all.sql */
      all(): Promise<Beer[]>;
    }`,
  'src/all.sql': 'SELECT 1',
  'src/barrel.ts': "export type { Beers } from './beers.js';",
  'src/main.ts': `import { contract } from 'sqlface';
    import type { Beers } from './barrel.js';
    console.log((contract<Beers>() as any).methods.map((m: any) => m.sql).join());`,
};

describe('the command line', () => {
  it('shows its help and version, and refuses what it does not know', async () => {
    const app = new Sandbox();
    expect(await app.node(CLI, '--version')).to.equal(require('sqlface/package.json').version);
    expect(await app.node(CLI, '--help')).to.match(/build[^]*generate[^]*check[^]*introspect/);
    expect(await app.node(CLI, 'build', '--help')).to.include('--watch');
    const refusals = {
      biuld: 'Did you mean "build"',
      'build --wach': 'sqlface build --help',
      'build -p none': 'no file none',
    };
    for (const [line, message] of Object.entries(refusals)) {
      const { code, output } = await app.tryNode(CLI, ...line.split(' '));
      expect([code, output.includes(message)], output).to.eql([2, true]);
    }
  });

  it('builds incrementally: after plain tsc, with a changed .sql file, and an error that stays until it is fixed', async () => {
    const app = Sandbox.linked({
      ...SOURCES,
      'tsconfig.json': config({ incremental: true, removeComments: true }),
    });
    await app.node(require.resolve('typescript/bin/tsc'));
    await app.node(CLI, 'build');
    expect(await app.node('out/main.js')).to.equal('first,SELECT 1');
    app.write({ 'src/all.sql': 'SELECT 2' });
    await app.node(CLI, 'build', '-p', '.');
    expect(await app.node('out/main.js')).to.equal('first,SELECT 2');

    app.replace('src/beers.ts', '@sql first', '@slq first');
    const coloured = await app.try(process.execPath, [CLI, 'build'], { FORCE_COLOR: '1' });
    const plain = await app.try(process.execPath, [CLI, 'build'], { FORCE_COLOR: '1', NO_COLOR: '1' });
    expect([coloured.code, plain.code, coloured.output.includes('\x1b[')]).to.eql([1, 1, true]);
    expect(plain.output).to.include('src/beers.ts(4,11): error TS77001').and.not.to.include('\x1b[');
  });

  it('builds in watch mode, through an error and a new file', async () => {
    const app = Sandbox.linked({ ...SOURCES, 'tsconfig.json': config() });
    await app.whileRunning([CLI, 'build', '--watch'], async (waitFor) => {
      const after = (change) => (change(), waitFor('Watching for changes.'));
      await after(() => {});
      await after(() => app.replace('src/beers.ts', '@sql first', '@sql later'));
      await after(() => app.write({ 'src/all.sql': 'SELECT 2' }));
      expect(await app.node('out/main.js')).to.equal('later,SELECT 2');
      expect(await after(() => app.write({ 'src/new.ts': "import { n } from './newer.js';" }))).to.include(
        'TS2307',
      );
      expect(await after(() => app.write({ 'src/newer.ts': 'export const n = 1;' }))).not.to.include('error');
    });
  });

  it('generates a module that compiles without the transformer, and checks it', async () => {
    const app = Sandbox.linked({
      ...SOURCES,
      'tsconfig.json': config({ verbatimModuleSyntax: true, erasableSyntaxOnly: true, noUnusedLocals: true }),
      'src/main.ts': `import type { Contract } from 'sqlface';
        import { Beer, type Beers } from './beers.js';
        import { contracts } from './contracts.generated.js';
        const { methods, types } = contracts.Beers satisfies Contract<Beers> as any;
        console.log(methods[1].sql, types[0].class() === Beer);`,
    });
    expect(await app.node(CLI, 'generate')).to.equal('Wrote 1 contract to src/contracts.generated.ts.');
    await app.node(require.resolve('typescript/bin/tsc'));
    expect(await app.node('out/main.js')).to.equal('SELECT 1 true');

    app.replace('src/contracts.generated.ts', '\n', '\r\n');
    expect(await app.node(CLI, 'generate', '--check')).to.include('up to date');
    app.write({ 'src/all.sql': 'SELECT 2' });
    const [stale, foreign] = await Promise.all([
      app.tryNode(CLI, 'generate', '--check'),
      app.tryNode(CLI, 'generate', '--out', 'src/barrel.ts'),
    ]);
    expect([stale.code, foreign.code, app.read('src/barrel.ts')]).to.eql([1, 2, SOURCES['src/barrel.ts']]);
    expect(app.read('src/contracts.generated.ts')).to.include('SELECT 1');
  });

  it('generates in watch mode, and reports what it cannot name', async () => {
    const app = Sandbox.linked({ ...SOURCES, 'tsconfig.json': config() });
    await app.whileRunning([CLI, 'generate', '--watch', '--out', 'made/c.ts'], async (waitFor) => {
      await waitFor('Watching');
      app.replace('src/beers.ts', '@sql first', '@sql later');
      await waitFor('Watching');
      expect(app.read('made/c.ts')).to.include('"later"').and.include('"../src/beers.js"');
      app.write({
        'src/more.ts': `/** @repository */ interface Private {}
          /** @repository */ export interface Generic<T> { get(): Promise<T> }
          /** @repository */ export interface Beers {}`,
      });
      expect(await waitFor('Found 3 errors'))
        .to.match(/export it/)
        .and.match(/is generic/)
        .and.match(/named Beers/);
    });
  });
});

describe('findRepositories', () => {
  it('finds each repository once, with its lines and what its decorators say, and runs nothing', () => {
    const app = Sandbox.linked({
      ...SOURCES,
      'tsconfig.json': config(),
      'src/taps.ts': `import { BindChildrenFor, Column, contract, RecordId, Recordset, Serializer } from 'sqlface';
        throw new Error('ran');
        class Keg { id = 0; }
        @Recordset<Tap, Keg>() @BindChildrenFor('all')
        class Tap {
          @Column('tap_id') @RecordId(2) id = 0;
          @Serializer('json') notes: string[] = [];
          @Serializer({ read: Number, write: String }) size = 0;
          keg?: Keg;
        }
        abstract class Taps {
          abstract bad(): Tap;
          abstract all(): Promise<Tap[]>;
        }
        contract<Taps>(), contract<Taps>();`,
    });
    const { findRepositories } = require('../../dist/transformer/find-repositories.js');
    const { repositories, diagnostics } = findRepositories(app.root);
    const [beers, taps] = repositories;
    expect(repositories.map(({ contract }) => contract.name)).to.eql(['Beers', 'Taps']);
    expect(beers.locations.map(({ line }) => line)).to.eql([5, 7]);
    expect(taps.locations).to.eql([{ file: app.path('src/taps.ts'), line: 13, column: 20 }]);
    expect(diagnostics.map(({ line }) => line)).to.eql([12]);

    const { types } = taps.contract;
    const tap = types.find(({ name }) => name === 'Tap');
    expect([tap.class().name, tap.bindChildrenFor, tap.recordset.map((ref) => types[ref].name)]).to.eql([
      'Tap',
      'all',
      ['Tap', 'Keg'],
    ]);
    expect(tap.members[0]).to.include({ column: 'tap_id', recordId: 2 });
    expect([tap.members[1].json, types[tap.members[2].type].kind]).to.eql([true, 'unknown']);
  });
});
