import { expect } from 'chai';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { emptyProject, node, root, sqlface } from '../cli/cli.js';

const pages = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const read = (page: string) => readFileSync(join(root, page), 'utf8');

/** The page with all but its TypeScript blanked out, so that a diagnostic has the page's own line number. */
function codeOf(page: string): string {
  let inside = false;
  return read(page)
    .split('\n')
    .map((line) => {
      const wasInside = inside;
      if (/^\s*```/.test(line)) inside = !inside && /```(ts|typescript)\b/.test(line);
      return inside && wasInside ? line : '';
    })
    .join('\n');
}

describe('the README and the docs', () => {
  const project = emptyProject();

  it('compile, each page as one strict module, through the transformer', async function () {
    this.timeout(180_000);
    // Inside the checkout, where the drivers and their typings resolve.
    const scratch = join(root, 'test/docs/.scratch');
    mkdirSync(scratch, { recursive: true });
    const folder = mkdtempSync(join(scratch, 'run-'));
    try {
      const withCode = pages.filter((page) => codeOf(page).trim());
      expect(withCode).to.include('README.md');
      for (const page of withCode) {
        writeFileSync(join(folder, `${page.replace('/', '-')}.mts`), `${codeOf(page)}\nexport {};\n`);
      }
      const compilerOptions = {
        strict: true,
        target: 'es2022',
        lib: ['es2023', 'esnext.disposable'],
        module: 'nodenext',
        types: ['node', 'mocha'],
        skipLibCheck: true,
        outDir: 'out',
        rootDir: '.',
      };
      writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
      const { code, stdout, stderr } = await sqlface(['build'], folder);
      expect(code, stdout + stderr).to.equal(0);
      expect(readdirSync(join(folder, 'out'))).to.have.length(withCode.length);
    } finally {
      rmSync(scratch, { recursive: true });
    }
  });

  it('run as they stand, where they show a whole program', async function () {
    this.timeout(120_000);
    const program = /```ts\n([^]*?)```/.exec(read('README.md'))![1];
    writeFileSync(join(project(), 'app.ts'), program);
    const ran = await node(['--import', 'sqlface/register', 'app.ts'], project());
    expect(ran).to.deep.equal({
      code: 0,
      stdout: "[ { id: 1, name: 'Pils', style: 'lager' } ]\n",
      stderr: '',
    });
  });

  it('link only to files and headings that exist', () => {
    const anchorsOf = (page: string) =>
      [...read(page).matchAll(/^#+ (.+)$/gm)].map(([, title]) =>
        title
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
    const broken = pages.flatMap((page) =>
      [
        ...read(page)
          .replace(/```[^]*?```/g, '')
          .matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g),
      ].flatMap(([link, path, anchor]) => {
        const target = path ? join(dirname(page), path) : page;
        const exists = existsSync(join(root, target)) && (!anchor || anchorsOf(target).includes(anchor));
        return exists ? [] : [`${page}: ${link}`];
      }),
    );
    expect(broken).to.deep.equal([]);
  });

  it('list every error code', () => {
    const sources = readdirSync(join(root, 'packages'), { recursive: true, encoding: 'utf8' })
      .filter((file) => file.endsWith('.ts'))
      .map((file) => read(join('packages', file)));
    const raised = sources.flatMap((text) => [...text.matchAll(/(?:Error\)?|Unfit)\(\s*'([A-Z_]{4,})'/g)]);
    const codes = [...new Set(raised.map(([, code]) => code))];
    expect(codes).to.include('NO_ROWS');
    expect(codes.filter((code) => !read('docs/errors.md').includes(`\`${code}\``))).to.deep.equal([]);
  });
});
