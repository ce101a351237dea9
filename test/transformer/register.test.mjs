import { cpSync, readdirSync, symlinkSync } from 'node:fs';
import { expect } from 'chai';
import { ROOT, Sandbox, tsconfig } from './sandbox.mjs';

const REGISTER = ['--import', 'sqlface/register'];

/** The small `lib` keeps each cold start short. */
const config = (options) => tsconfig({ lib: ['es2022', 'esnext.disposable'], ...options });

const APP = {
  'src/beer.ts': `import { Column } from 'sqlface';
    export const enum Size { Pint = 568 }
    export class Beer { @Column('beer_id') id = 0; }
    export interface Beers {
      /** @sqlFile ./all.sql */
      all(): Promise<Beer[]>;
      /** @sql first */
      one(): Promise<Beer>;
    }`,
  'src/all.sql': 'SELECT 1',
  'src/lib/index.ts': "export { Beers, Size } from '../beer.ts';",
  'src/aliased.ts': "export const aliased = 'alias';",
  'src/main.ts': `import { contract } from 'sqlface';
    import { aliased } from '@app/aliased';
    import { Beers, Size } from './lib';
    import { Beer } from './beer.js';
    const ordinaryTypeError: number = 'runs anyway';
    async function main() {
      const said: unknown[] = [];
      {
        await using held = { async [Symbol.asyncDispose]() { said.push('disposed'); } };
      }
      const { methods, types } = contract<Beers>() as any;
      said.push(...methods.map((m: any) => m.sql), types.find((t: any) => t.class).class() === Beer);
      said.push(Size.Pint, aliased, typeof require, /main\\.ts:\\d+:\\d+/.exec(new Error().stack!));
      console.log(said.join(' '));
    }
    main();`,
};
const paths = { '@app/*': ['./src/*'] };

describe('sqlface/register', () => {
  it('runs an ES module with standard decorators', async () => {
    const app = Sandbox.linked({
      ...APP,
      'package.json': { type: 'module' },
      'tsconfig.json': config({ paths }),
    });
    expect(await app.node(...REGISTER, 'src/main.ts')).to.equal(
      'disposed SELECT 1 first true 568 alias undefined main.ts:13:77',
    );
  });

  describe('in CommonJS, with experimental decorators', () => {
    let app;
    const run = () => app.node(...REGISTER, 'src/main.ts');
    const loadsCompiler = async () =>
      (await app.node('-r', './spy.cjs', ...REGISTER, 'src/main.ts')).endsWith('true');

    before(() => {
      app = Sandbox.linked({
        ...APP,
        'package.json': {},
        'tsconfig.json': config({ paths, experimentalDecorators: true }),
        'spy.cjs': `if (require('node:worker_threads').isMainThread) process.on('exit', () =>
          console.log(Object.keys(require.cache).some((path) => path.endsWith('typescript.js'))));`,
      });
      // A copy, so that the last test can change it.
      app.remove('node_modules/sqlface');
      for (const part of ['dist', 'package.json'])
        cpSync(`${ROOT}/${part}`, app.path(`node_modules/sqlface/${part}`), { recursive: true });
      symlinkSync(`${ROOT}/node_modules`, app.path('node_modules/sqlface/node_modules'), 'junction');
    });

    it('runs, and the second time without the compiler', async () => {
      expect(await run()).to.equal('disposed SELECT 1 first true 568 alias function main.ts:13:77');
      expect(readdirSync(app.path('node_modules/.cache/sqlface'))).not.to.be.empty;
      expect(await loadsCompiler()).to.equal(false);
    });

    it('sees a changed tag in a file that the caller does not import', async () => {
      app.replace('src/beer.ts', '@sql first', '@sql later');
      expect(await run()).to.include('SELECT 1 later');
    });

    it('sees a changed .sql file', async () => {
      app.write({ 'src/all.sql': 'SELECT 2' });
      expect(await run()).to.include('SELECT 2 later');
    });

    it('compiles again once sqlface itself has changed', async () => {
      app.replace('node_modules/sqlface/dist/transformer/engine.js', '"use strict";', '"use strict"; ');
      expect(await loadsCompiler()).to.equal(true);
    });
  });

  it('needs no tsconfig, and takes top-level await for a module, which can import CommonJS by name', async () => {
    const app = Sandbox.linked({
      'package.json': { type: 'commonjs' },
      'beers.ts': 'export default abstract class Beers { abstract all(): Promise<Buffer[]> }',
      'size.ts': 'export const size = typeof require;',
      'main.ts': `import { contract } from 'sqlface';
        import Beers from './beers.js';
        import { size } from './size.js';
        const captured: any = await contract<Beers>();
        console.log(captured.class() === Beers, captured.types[1].kind, size);`,
    });
    expect(await app.node(...REGISTER, 'main.ts')).to.equal('true bytes function');
  });

  it('runs CommonJS under the settings of `tsc --init`, which refuse its imports', async () => {
    const app = Sandbox.linked({
      'package.json': { type: 'commonjs' },
      'tsconfig.json': config({ verbatimModuleSyntax: true, isolatedModules: true, target: 'esnext' }),
      'src/beer.ts': 'export class Beer { id = 0; }',
      'src/main.ts': `import { contract } from 'sqlface';
        import { Beer } from './beer.js';
        const { types } = contract<{ one(): Promise<Beer> }>() as any;
        console.log(types[0].class() === Beer, require.main === module);`,
    });
    expect(await app.node(...REGISTER, 'src/main.ts')).to.equal('true true');
  });

  it('fails on our diagnostics and on syntax errors, with the place', async () => {
    const app = Sandbox.linked({
      'tsconfig.json': config(),
      'src/main.ts':
        "import { contract } from 'sqlface';\ncontract<{\n  all(): string[] }>();\nconsole.log('ran');",
      'src/broken.ts': '\nconst = 1;',
    });
    const [ours, syntax] = await Promise.all(
      ['main', 'broken'].map((name) => app.tryNode(...REGISTER, `src/${name}.ts`)),
    );
    expect([ours.code, ours.stdout, syntax.code]).to.eql([1, '', 1]);
    expect(ours.output).to.match(/src\/main\.ts\(3,3\): error TS77002: sqlface: .*Promise<string\[\]>/);
    expect(syntax.output).to.include('src/broken.ts(2,7): error TS');
  });
});
