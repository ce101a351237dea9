import { expect } from 'chai';
import { app, changeSqlFile, changeTag, EXPECTED, expectBuildError, quickApp, STAGES } from './app.mjs';
import { projectOn } from './install.mjs';

describe('Vitest, in a project on TypeScript 7', () => {
  const withVitest = (files) => ({
    ...files,
    'vitest.config.mjs':
      "import sqlface from 'sqlface/unplugin';\nexport default { plugins: [sqlface.vite()] };",
    'src/report.test.ts': `import { test } from 'vitest';
      import { report } from './report.js';
      test('reports', async () => console.log('said', await report()), 60_000);`,
  });

  it('runs, and fails on a build error', async () => {
    const project = await projectOn(7, withVitest(app()));
    expect(await project.exec('vitest', 'run', '--reporter=default')).to.include(`said ${EXPECTED}`);
    await expectBuildError(project, () => project.tryExec('vitest', 'run'));
  });

  it('runs again in watch mode, also where the caller imports the changed file as a value', async () => {
    const files = withVitest(quickApp());
    files['src/report.ts'] += "\nimport './beers.js';";
    const project = await projectOn(7, files);
    await project.whileRunning([project.bin('vitest'), '--watch', '--reporter=default'], async (waitFor) => {
      for (const [stage, change] of [() => {}, changeTag, changeSqlFile].entries()) {
        change(project);
        expect(await waitFor('Waiting for file changes')).to.include(`said ${STAGES[stage]}`);
      }
    });
  });
});
