import { expect } from 'chai';
import { tsconfig } from '../transformer/sandbox.mjs';
import {
  app,
  changeTag,
  DATABASE,
  EXPECTED,
  expectBuildError,
  PLUGIN,
  quickApp,
  runBuilt,
  STAGES,
} from './app.mjs';
import { projectOn } from './install.mjs';

const REGISTER = ['--import', 'sqlface/register'];
const NODES = { 'this Node': () => process.execPath, 'the newest Node': (project) => project.bin('node') };

for (const [name, nodeOf] of Object.entries(NODES)) {
  describe(`${name}, in a project on TypeScript 7`, () => {
    for (const type of ['module', 'commonjs']) {
      it(`runs ${type} through sqlface/register, with no warning`, async () => {
        const project = await projectOn(7, app({ type }));
        const run = () => project.try(nodeOf(project), [...REGISTER, 'src/main.ts']);
        expect((await run()).output.trim()).to.equal(EXPECTED);
        await expectBuildError(project, run);
      });

      it(`runs mocha on ${type} through sqlface/register`, async () => {
        const test =
          "import { report } from './report.js';\nit('reports', async () => console.log(await report()));";
        const project = await projectOn(7, { ...quickApp({ type }), 'src/a.test.ts': test });
        const mocha = [project.bin('mocha'), '--require', 'sqlface/register', 'src/a.test.ts'];
        expect(await project.run(nodeOf(project), mocha)).to.include(STAGES[0]);
        await expectBuildError(project, () => project.try(nodeOf(project), mocha));
      });
    }

    it('runs sqlface build', async () => {
      const project = await projectOn(7, app());
      await project.run(nodeOf(project), [project.bin('sqlface'), 'build']);
      expect(await project.run(nodeOf(project), ['--enable-source-maps', 'out/main.js'])).to.equal(EXPECTED);
    });
  });
}

describe('sqlface generate', () => {
  async function generated(extension, options) {
    const files = app(options);
    for (const name of Object.keys(files).filter((file) => file.endsWith('.ts'))) {
      files[name] = files[name].replaceAll(".js'", `.${extension}'`);
    }
    files['src/main.ts'] = `import { connect } from 'sqlface';
      import { contracts } from './contracts.generated.${extension}';
      const conn = await connect(${DATABASE});
      console.log(String(await conn.as(contracts.Beers).named('Stout')));
      await conn.close();`;
    const project = await projectOn(7, files);
    await project.exec('sqlface', 'generate');
    return project;
  }

  it('serves plain tsc 7, which stays the project’s own', async () => {
    const project = await generated('js');
    expect(await project.exec('tsc', '--version')).to.match(/^Version 7\./);
    await project.exec('tsc');
    expect(await runBuilt(project)).to.equal('Beer 1 Stout');
  });

  const STRIPPERS = { node: [], bun: [], deno: ['run', '--allow-all', '--node-modules-dir=manual'] };
  for (const [runtime, args] of Object.entries(STRIPPERS)) {
    it(`serves ${runtime}, which only strips types`, async () => {
      const project = await generated('ts', { allowImportingTsExtensions: true, noEmit: true });
      const quiet = { DENO_NO_UPDATE_CHECK: '1', DENO_DIR: project.path('deno'), DO_NOT_TRACK: '1' };
      expect(await project.run(project.bin(runtime), [...args, 'src/main.ts'], quiet)).to.equal(
        'Beer 1 Stout',
      );
    });
  }
});

describe('contracts from another project', () => {
  /** Moves the repository into `lib`, and has the application import it as `specifier`. */
  function split(files, specifier, options) {
    const {
      'src/beer.ts': beer,
      'src/beers.ts': beers,
      'src/named.sql': sql,
      'src/barrel.ts': barrel,
      ...rest
    } = files;
    return {
      ...rest,
      'src/report.ts': rest['src/report.ts'].replace('./barrel.js', specifier),
      'lib/src/beer.ts': beer,
      'lib/src/beers.ts': beers,
      'lib/src/named.sql': sql,
      'lib/src/barrel.ts': `${barrel}\nexport { Beer } from './beer.js';`,
      'lib/package.json': { name: 'lib', type: 'module', exports: './out/barrel.js' },
      'lib/tsconfig.json': tsconfig({ lib: ['es2022'], composite: true, ...options }),
    };
  }
  const inLib = (project) => ({ replace: (name, ...rest) => project.replace(`lib/${name}`, ...rest) });

  for (const [typescript, ...command] of [
    [7, 'sqlface', 'build'],
    [6, 'tspc', '--build'],
  ]) {
    it(`cross a project reference under ${command.join(' ')}, and follow its tags`, async () => {
      const files = split(app({ incremental: true, ...PLUGIN }), '../lib/out/barrel.js', {
        declarationMap: true,
      });
      files['tsconfig.json'].references = [{ path: './lib' }];
      const project = await projectOn(typescript, files);
      await project.exec(...command);
      changeTag(inLib(project));
      await project.exec(...command);
      expect(await runBuilt(project)).to.equal(EXPECTED.replace('first', 'later'));
    });
  }

  async function withLibrary(files) {
    const project = await projectOn(7, files);
    await project.exec('sqlface', 'build', '-p', 'lib');
    for (const name of ['beer', 'beers', 'barrel'].flatMap((file) => [
      `out/${file}.js`,
      `out/${file}.d.ts`,
    ])) {
      project.write({ [`node_modules/lib/${name}`]: project.read(`lib/${name}`) });
    }
    project.write({ 'node_modules/lib/package.json': project.read('lib/package.json') });
    project.remove('lib');
    return project;
  }

  it('come from a library’s .d.ts, which must ship its .sql files', async () => {
    const project = await withLibrary(split(app(), 'lib'));
    expect((await project.tryExec('sqlface', 'build')).output).to.include('must ship its .sql files');
    project.write({ 'node_modules/lib/out/named.sql': app()['src/named.sql'] });
    await project.exec('sqlface', 'build');
    expect(await runBuilt(project)).to.equal(EXPECTED);
  });

  it('come as values from a library whose comments were stripped', async () => {
    const files = split(app(), 'lib', { removeComments: true, lib: ['es2022', 'dom'] });
    files['lib/src/barrel.ts'] += `import { contract } from 'sqlface';
      import type { Beers } from './beers.js';
      export const beersContract = contract<Beers>();`;
    files['src/report.ts'] = files['src/report.ts']
      .replace('type { Beers }', '{ beersContract }')
      .replace('as<Beers>()', 'as(beersContract)');
    expect(await (await withLibrary(files)).node(...REGISTER, 'src/main.ts')).to.equal(EXPECTED);
  });
});
