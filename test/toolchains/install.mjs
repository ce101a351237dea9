import { createRequire } from 'node:module';
import { removeSandboxes, ROOT, Sandbox } from '../transformer/sandbox.mjs';

const { devDependencies } = createRequire(import.meta.url)('sqlface/package.json');

// A worker of a parallel run is ended by a signal, so it never sees 'exit'.
after(removeSandboxes);

const COMMON = [`@electric-sql/pglite@${devDependencies['@electric-sql/pglite']}`, '@types/node@20'];

/** Few installs, each shared by many routes. */
const TOOLS = {
  5: ['typescript@5', 'ts-patch@3'],
  6: [
    ...['typescript@6', 'ts-patch@4', 'ts-node@10', 'jest@30', 'ts-jest@29', '@types/jest@30'],
    ...['webpack@5', 'ts-loader@9', 'rollup@4', '@rollup/plugin-typescript@12', 'tslib@2'],
  ],
  7: [
    ...['typescript@7', 'node@latest', 'mocha@12', '@types/mocha@10', 'bun@1', 'deno@2'],
    ...['vite@8', 'vitest@4', 'esbuild@0.28', 'rollup@4', 'webpack@5', 'esbuild-loader@4'],
  ],
};

export async function install(packages) {
  const folder = new Sandbox({ 'package.json': { private: true } });
  await folder.run('npm', ['install', '--no-audit', '--no-fund', '--prefer-offline', ...COMMON, ...packages]);
  return folder;
}

let packed;

export function tarball() {
  const folder = new Sandbox();
  // The script that starts these tests has built it.
  packed ??= folder
    .run('npm', ['pack', '--ignore-scripts', '--silent', ROOT])
    .then((name) => folder.path(name.split('\n').at(-1)));
  return packed;
}

const installs = new Map();

/** A project that has the packed sqlface, that major version of TypeScript, and its tools. */
export async function projectOn(typescript, files) {
  if (!installs.has(typescript)) installs.set(typescript, install([await tarball(), ...TOOLS[typescript]]));
  return new Project(await installs.get(typescript), files);
}

export class Project extends Sandbox {
  constructor(installed, files) {
    super(files, installed.root);
    this.installed = installed;
  }

  /** The path of an installed command. */
  bin(name) {
    return this.installed.path(`node_modules/.bin/${name}`);
  }

  exec(name, ...args) {
    return this.run(this.bin(name), args);
  }

  tryExec(name, ...args) {
    return this.try(this.bin(name), args);
  }
}
