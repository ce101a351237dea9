import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { ROOT, Sandbox } from './sandbox.mjs';

const require = createRequire(import.meta.url);
const ts = require('typescript');
const sqlface = require('sqlface/transformer');

const parsedOnce = new Map();

/** What the Vite plugin makes of each file. It must not move a line. */
function editedAsText(sandbox, names) {
  const { transform } = require('sqlface/unplugin').vite();
  return Object.fromEntries(
    names.map((name) => {
      const source = sandbox.read(name);
      const { code = source } =
        transform.handler.call({ addWatchFile() {} }, source, sandbox.path(name)) ?? {};
      expect(code.split('\n')[source.split('\n').length - 1].slice(0, 8)).to.equal(
        source.split('\n').at(-1).slice(0, 8),
      );
      return [name, code];
    }),
  );
}

/** Compiles files with the real compiler and the transformer: as ts-patch would, or `asText` as a bundler would. */
export function compile(files, { type = 'commonjs', asText = false, ...given } = {}) {
  const compilerOptions = {
    ...{ target: 'es2022', lib: ['es2022', 'esnext.disposable'], module: 'nodenext', strict: true },
    ...{ types: ['node'], typeRoots: [`${ROOT}/node_modules/@types`], skipLibCheck: true },
    ...{ rootDir: '.', outDir: 'out', rewriteRelativeImportExtensions: asText, ...given },
  };
  const sandbox = Sandbox.linked({
    'package.json': { type },
    'tsconfig.json': { compilerOptions },
    ...files,
  });
  const roots = Object.keys(files).filter((name) => /(?<!node_modules.*)\.[cm]?ts$/.test(name));
  if (asText) sandbox.write(editedAsText(sandbox, roots));
  const { options } = ts.convertCompilerOptionsFromJson(compilerOptions, sandbox.root);
  options.pathsBasePath = sandbox.root;
  const host = ts.createCompilerHost(options);
  host.jsDocParsingMode = ts.JSDocParsingMode.ParseForTypeErrors;
  const parse = host.getSourceFile;
  host.getSourceFile = (path, ...rest) => {
    if (path.startsWith(sandbox.root)) return parse(path, ...rest);
    if (!parsedOnce.has(path)) parsedOnce.set(path, parse(path, ...rest));
    return parsedOnce.get(path);
  };
  const program = ts.createProgram(
    roots.map((name) => sandbox.path(name)),
    options,
    host,
  );
  const typeErrors = ts.getPreEmitDiagnostics(program).map(plain);
  const errors = [];
  const extras = { ts, library: 'tsc', addDiagnostic: (diagnostic) => errors.push(plain(diagnostic)) };
  program.emit(undefined, undefined, undefined, false, {
    before: asText ? [] : [sqlface(program, {}, extras)],
  });

  function plain({ file, start, messageText }) {
    return {
      file: file?.fileName.slice(sandbox.root.length + 1),
      line: file?.text.split('\n')[file.getLineAndCharacterOfPosition(start).line],
      message: ts.flattenDiagnosticMessageText(messageText, '\n'),
    };
  }
  const load = async (name) => {
    const path = sandbox.path(`out/${name}.js`);
    return type === 'module' ? import(pathToFileURL(path)) : require(path);
  };
  return { sandbox, errors, typeErrors, load };
}

/** For files that must have no error of any kind. */
export function compileCleanly(files, options) {
  const compiled = compile(files, options);
  const all = [...compiled.typeErrors, ...compiled.errors];
  if (all.length) throw new Error(JSON.stringify(all, null, 2));
  return compiled;
}

/** A described type, written much as TypeScript would. An object inside another is only named. */
export function render(data, ref, nested = false) {
  const type = data.types[ref];
  const inner = (part) => render(data, part, nested);
  switch (type.kind) {
    case 'literal':
      return `${type.name ?? ''}(${type.values.map((value) => JSON.stringify(value)).join('|')})`;
    case 'nullable':
      return inner(type.of) + (type.null ? '|null' : '') + (type.undefined ? '|undefined' : '');
    case 'union':
      return `(${type.of.map(inner).join('|')})`;
    case 'array':
    case 'dictionary':
    case 'out':
      return `${type.sent ? 'inOut' : type.kind}<${inner(type.of)}>`;
    case 'tuple':
      return `[${type.elements.map(({ label, type }) => (label ? `${label}: ` : '') + inner(type)).join(', ')}]`;
    case 'results':
      return `${type.class?.().name ?? 'results'}<${type.sets.map((set) => render(data, set, true)).join(', ')}>`;
    case 'object': {
      if (nested) return type.name;
      const member = ({ name, only, type }) =>
        `${only ? `${only} ` : ''}${name}: ${render(data, type, true)}`;
      return `${type.class ? 'class ' : ''}${type.name} {${type.members.map(member).join('; ')}}`;
    }
    default:
      return type.kind;
  }
}

export function method(contract, name) {
  return contract.methods.find((candidate) => candidate.name === name);
}
