import { expect } from 'chai';
import { tsconfig } from '../transformer/sandbox.mjs';
import { app, changeTag, EXPECTED, PLUGIN, runBuilt } from './app.mjs';
import { projectOn } from './install.mjs';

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

export function referencesOn(typescript, ...command) {
  it(`takes contracts across a project reference under ${command.join(' ')}, and follows its tags`, async () => {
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
  for (const name of ['beer', 'beers', 'barrel'].flatMap((file) => [`out/${file}.js`, `out/${file}.d.ts`])) {
    project.write({ [`node_modules/lib/${name}`]: project.read(`lib/${name}`) });
  }
  project.write({ 'node_modules/lib/package.json': project.read('lib/package.json') });
  project.remove('lib');
  return project;
}

export function libraries() {
  it('takes contracts from a library’s .d.ts, which must ship its .sql files', async () => {
    const project = await withLibrary(split(app(), 'lib'));
    expect((await project.tryExec('sqlface', 'build')).output).to.include('must ship its .sql files');
    project.write({ 'node_modules/lib/out/named.sql': app()['src/named.sql'] });
    await project.exec('sqlface', 'build');
    expect(await runBuilt(project)).to.equal(EXPECTED);
  });

  it('takes contracts as values from a library whose comments were stripped', async () => {
    const files = split(app(), 'lib', { removeComments: true, lib: ['es2022', 'dom'] });
    files['lib/src/barrel.ts'] += `import { contract } from 'sqlface';
      import type { Beers } from './beers.js';
      export const beersContract = contract<Beers>();`;
    files['src/report.ts'] = files['src/report.ts']
      .replace('type { Beers }', '{ beersContract }')
      .replace('as<Beers>()', 'as(beersContract)');
    expect(await (await withLibrary(files)).node('--import', 'sqlface/register', 'src/main.ts')).to.equal(
      EXPECTED,
    );
  });
}
