import { expect } from 'chai';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeOn, named, routine } from '../support/index.js';
import { emptyProject, sqlface } from './cli.js';

const fixture = (name: string) => join(__dirname, 'fixtures', name);

async function check(project: string, url: string, ...more: string[]) {
  const { code, stdout, stderr } = await sqlface(
    ['check', '--json', '--url', url, ...more],
    fixture(project),
  );
  expect(stderr).to.equal('');
  const report = JSON.parse(stdout);
  return { code, report, faults: report.findings.filter((finding) => finding.severity !== 'unchecked') };
}

/** Where a method is declared in a fixture. */
function placeOf(project: string, method: string) {
  const lines = readFileSync(join(fixture(project), 'repository.ts'), 'utf8').split('\n');
  return {
    file: 'repository.ts',
    line: lines.findIndex((line) => line.startsWith(`  ${method}(`)) + 1,
    column: 3,
  };
}

function expectFinding(
  project: string,
  faults,
  method: string,
  severity: string,
  code: string,
  ...words: string[]
) {
  const finding = faults.find((fault) => fault.method.endsWith(`.${method}`) && fault.code === code);
  expect(finding, JSON.stringify(faults)).to.include({ ...placeOf(project, method), severity });
  for (const word of words) expect(finding.message.toLowerCase()).to.include(word.toLowerCase());
}

describeOn(named('postgres', 'mysql', 'sqlite', 'mssql'), 'sqlface check, on SQL text', (db) => {
  db.setUp(`
    CREATE TABLE beer (id int NOT NULL, name varchar(50) NOT NULL, style varchar(50) NOT NULL);
    CREATE TABLE glass (id int NOT NULL, size int NOT NULL);
    CREATE TABLE keg (id int NOT NULL, label varchar(50) NOT NULL);
    CREATE TABLE tap (id int NOT NULL);
    CREATE TABLE visit (id int NOT NULL);
    INSERT INTO visit VALUES (1), (2)`);

  it('finds nothing on the correct schema, and changes no data', async () => {
    const { code, report, faults } = await check('text', db.url);
    expect(faults).to.deep.equal([]);
    expect(report).to.include({ repositories: 1, methods: 6 });
    expect(code).to.equal(0);
    expect(await db.conn.query<number>('SELECT id FROM visit ORDER BY id')).to.deep.equal([1, 2]);
  });

  it('finds each break at its method', async () => {
    await db.run(
      'DROP TABLE beer; DROP TABLE glass; DROP TABLE keg; DROP TABLE tap',
      `CREATE TABLE beer (id int NOT NULL, name varchar(50) NOT NULL, styles varchar(50) NOT NULL);
       CREATE TABLE glass (id int NOT NULL, size ${db.types.bytes} NOT NULL);
       CREATE TABLE keg (id int NOT NULL, label varchar(50) NULL)`,
    );
    const { code, faults } = await check('text', db.url);
    expectFinding(
      'text',
      faults,
      'getBeer',
      'error',
      'MISSING_COLUMN',
      'Beer.style',
      'Did you mean "styles"',
    );
    expectFinding('text', faults, 'getGlasses', 'error', 'TYPE_MISMATCH', '"size"', 'Glass.size');
    expectFinding('text', faults, 'getKegs', 'warning', 'NULL_NOT_ALLOWED', '"label"');
    expectFinding('text', faults, 'countTaps', 'error', 'DATABASE_OTHER', 'tap');
    expect(faults).to.have.length(4);
    expect(code).to.equal(1);
  });
});

describeOn(named('postgres', 'mysql', 'mssql'), 'sqlface check, on routines', (db) => {
  const pour = 'DELETE FROM beer';
  db.setUp(
    'CREATE TABLE beer (id int NOT NULL); INSERT INTO beer VALUES (1)',
    routine('find_beer(id int)', 'SELECT beer.id FROM beer', 'SETOF beer'),
    routine('pour_beer(id int)', pour),
    routine('spill_beer(id int, amount int)', pour),
  );

  it('finds nothing on the correct schema, and runs no routine', async () => {
    const { code, faults } = await check('routines', db.url);
    expect(faults).to.deep.equal([]);
    expect(code).to.equal(0);
    expect(await db.conn.scalar<number>('SELECT count(*) FROM beer')).to.equal(1);
  });

  it('finds a missing routine, a parameter with no argument and the reverse', async () => {
    await db.run(
      { postgres: 'DROP FUNCTION find_beer', other: 'DROP PROCEDURE find_beer' },
      'DROP PROCEDURE pour_beer; DROP PROCEDURE spill_beer',
      routine('find_beers(id int)', 'SELECT beer.id FROM beer', 'SETOF beer'),
      routine('pour_beer(id int, glass int)', pour),
      routine('spill_beer(id int)', pour),
    );
    const { code, faults } = await check('routines', db.url);
    expectFinding('routines', faults, 'findBeer', 'error', 'ROUTINE_NOT_FOUND', 'Did you mean "find_beers"');
    expectFinding('routines', faults, 'pourBeer', 'error', 'MISSING_ARGUMENT', 'glass');
    expectFinding('routines', faults, 'spillBeer', 'error', 'UNUSED_ARGUMENT', 'amount');
    expect(faults).to.have.length(3);
    expect(code).to.equal(1);
  });
});

describeOn(named('sqlite'), 'sqlface check, as a command', (db) => {
  const project = emptyProject();
  db.setUp('CREATE TABLE legacy (int_id int NOT NULL, txt_name text)');

  it('prints as a compiler does, and takes the database from DATABASE_URL', async () => {
    const { code, stdout } = await sqlface(['check'], fixture('legacy'), { DATABASE_URL: db.url });
    expect(stdout).to.match(/^repository\.ts:4:3 - error MISSING_COLUMN: ILegacy\.getAll: No column fills/);
    expect(stdout).to.match(/\n1 method in 1 repository: 2 errors, 0 warnings, 0 unchecked\.\n$/);
    expect(code).to.equal(1);
  });

  it('colours only where NO_COLOR is not set', async () => {
    const run = (env) => sqlface(['check', '--url', db.url], fixture('legacy'), { FORCE_COLOR: '1', ...env });
    const [coloured, plain] = await Promise.all([run({}), run({ NO_COLOR: '1' })]);
    expect(coloured.stdout).to.include('\x1b[31merror');
    expect(plain.stdout).to.include('- error').and.not.include('\x1b');
  });

  it('loads an exported mapping, and does not fail on a warning', async () => {
    const { code, faults } = await check('legacy', db.url, '--mapping', 'mapping.ts');
    expect(faults.map((fault) => fault.severity)).to.deep.equal(['warning']);
    expect(code).to.equal(0);
  });

  it('loads rules added to the default mapping, and fails on a warning when asked', async () => {
    const { code, faults } = await check(
      'legacy',
      db.url,
      '--mapping',
      'default-mapping.ts',
      '--fail-on-warning',
    );
    expect(faults.map((fault) => fault.severity)).to.deep.equal(['warning']);
    expect(code).to.equal(1);
  });

  it('exits with 2 where there is no repository, and with 1 on a build error', async () => {
    writeFileSync(join(project(), 'app.ts'), 'export const nothing = 1;\n');
    const empty = await sqlface(['check', '--url', db.url], project());
    expect(empty.stderr).to.include('no repository');
    expect(empty.code).to.equal(2);

    writeFileSync(
      join(project(), 'app.ts'),
      '/** @repository */\nexport interface I {\n  find(): number;\n}\n',
    );
    const broken = await sqlface(['check', '--url', db.url], project());
    expect(broken.stdout).to.match(/^app\.ts:3:\d+ - error TS\d+: .*Promise/);
    expect(broken.code).to.equal(1);
  });

  for (const [what, args, words] of [
    ['no database', [], 'DATABASE_URL'],
    ['a database file that is not there', ['--url', 'sqlite:absent.db'], 'absent.db'],
    ['a URL without --url', ['postgres://me:hunter2@localhost/db'], '--url'],
    ['an unknown scheme', ['--url', 'oracle://me:hunter2@localhost/db'], 'oracle'],
    ['a mapping file that is not there', ['--url', 'sqlite::memory:', '--mapping', 'absent.ts'], 'absent.ts'],
    [
      'a module with no mapping',
      ['--url', 'sqlite::memory:', '--mapping', 'repository.ts'],
      'no ColumnMapping',
    ],
  ] as const) {
    it(`exits with 2 on ${what}, and prints no password`, async () => {
      const { code, stdout, stderr } = await sqlface(['check', ...args], fixture('legacy'));
      expect(stderr).to.include(words);
      expect(stdout + stderr).not.to.include('hunter2');
      expect(code).to.equal(2);
    });
  }
});

describeOn(named('postgres', 'mysql', 'mssql'), 'sqlface check and introspect, with a wrong login', (db) => {
  for (const command of ['check', 'introspect']) {
    it(`${command} exits with 2, and prints no password`, async () => {
      const url = Object.assign(new URL(db.url), { username: 'nobody_at_all', password: 'hunter2' }).href;
      const { code, stdout, stderr } = await sqlface([command, '--url', url], fixture('legacy'));
      expect(stderr).to.match(/^sqlface: .+\n$/);
      expect(stdout + stderr).not.to.include('hunter2');
      expect(code).to.equal(2);
    });
  }
});
