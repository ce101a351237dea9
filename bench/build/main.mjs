// Full builds of one project, with and without the transformer. Usage: npm run bench:build -- [rounds]
import { cpus, loadavg } from 'node:os';
import { join } from 'node:path';
import { CLI, ROOT, Sandbox, tsconfig } from '../../test/transformer/sandbox.mjs';
import { projectFiles } from './project.mjs';

const [REPOSITORIES, METHODS, TARGET] = [200, 20, 1.15];
const rounds = Number(process.argv[2] ?? 9);

const options = {
  lib: ['es2022', 'esnext.disposable'],
  types: ['node'],
  typeRoots: [join(ROOT, 'node_modules/@types')],
};
const project = Sandbox.linked({
  ...projectFiles(REPOSITORIES, METHODS),
  'package.json': { type: 'module' },
  'tsconfig.json': tsconfig(options),
  'tsconfig.plugin.json': tsconfig({ ...options, plugins: [{ transform: 'sqlface/transformer' }] }),
  'cpu.cjs':
    "process.on('exit', () => console.log(Object.values(process.cpuUsage()).reduce((a, b) => a + b)));",
  // `sqlface build` loads the compiler as a library, which is a larger bundle than the one in `tsc`.
  'off.cjs': `require(${JSON.stringify(join(ROOT, 'dist/transformer/edit/transformer.js'))})
    .createTransformer = () => () => (file) => file;`,
});

const [tsc, tspc] = ['typescript/bin/tsc', 'ts-patch/bin/tspc.js'].map((path) =>
  join(ROOT, 'node_modules', path),
);
const contestants = [
  { name: 'tspc', args: [tspc] },
  { name: 'tspc, again', args: [tspc], against: 'tspc' },
  {
    name: 'tspc with sqlface',
    args: [tspc, '-p', 'tsconfig.plugin.json'],
    against: 'tspc',
    transforms: true,
  },
  { name: 'tsc', args: [tsc] },
  { name: 'sqlface build, off', args: ['-r', './off.cjs', CLI, 'build'], against: 'tsc' },
  { name: 'sqlface build', args: [CLI, 'build'], against: 'sqlface build, off', transforms: true },
].map((contestant) => ({ ...contestant, wall: [], cpu: [] }));

/** A balanced Latin square, so that no contestant always follows the same one. */
function orderOf(round) {
  const count = contestants.length;
  return contestants.map(
    (_, turn) => contestants[(round + (turn % 2 ? (turn + 1) / 2 : count - turn / 2)) % count],
  );
}

// Round 0 warms the disk and ts-patch's cache.
for (let round = 0; round <= rounds; round++) {
  for (const { name, args, transforms = false, wall, cpu } of orderOf(round)) {
    project.remove('out');
    const start = performance.now();
    const microseconds = Number(await project.node('-r', './cpu.cjs', ...args));
    if (round) {
      wall.push((performance.now() - start) / 1e3);
      cpu.push(microseconds / 1e6);
    }
    const isTransformed = project.read(`out/service${REPOSITORIES - 1}.js`).includes('SELECT count(*)');
    if (isTransformed !== transforms) throw new Error(`${name} did not build what it should.`);
  }
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const rows = contestants.map((contestant) => {
  const base = contestants.find(({ name }) => name === contestant.against);
  const ratio = (clock) => base && median(contestant[clock].map((time, round) => time / base[clock][round]));
  const figures = {
    'wall s': median(contestant.wall),
    'CPU s': median(contestant.cpu),
    'wall ratio': ratio('wall'),
    'CPU ratio': ratio('cpu'),
  };
  const shown = Object.entries(figures).flatMap(([key, value]) =>
    value ? [[key, Number(value.toFixed(2))]] : [],
  );
  const verdict = contestant.transforms && { [`within ${TARGET}`]: ratio('wall') <= TARGET };
  return [contestant.name, { against: contestant.against ?? '', ...Object.fromEntries(shown), ...verdict }];
});
console.log(`${REPOSITORIES} repositories of ${METHODS} methods; medians of ${rounds} interleaved rounds.`);
console.log(
  `Node ${process.version}, ${cpus().length} × ${cpus()[0].model}, load ${loadavg()[1].toFixed(1)}`,
);
console.table(Object.fromEntries(rows));
