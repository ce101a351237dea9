import Module from 'node:module';
import { pathToFileURL } from 'node:url';
import { compile, formatOf, sourceFor } from './compile.js';

interface CommonJsModule {
  readonly filename?: string | null;
  readonly parent?: CommonJsModule | null;
  exports: unknown;
  _compile(code: string, file: string, format?: string): unknown;
}

/** Node 20 has no public hooks for `require`; every loader uses these. */
interface CommonJsLoader {
  _extensions: Record<string, (module: CommonJsModule, file: string) => unknown>;
  _resolveFilename(request: string, parent: CommonJsModule | undefined, ...rest: unknown[]): string;
}

/** `canRequireModules` says whether our hooks will see the imports of a required ES module. */
export function hookRequire(canRequireModules: boolean): void {
  const loader = Module as unknown as CommonJsLoader;
  const resolveFilename = loader._resolveFilename;
  loader._resolveFilename = function (request, parent, ...rest) {
    const source = parent?.filename ? sourceFor(request, parent.filename) : undefined;
    return resolveFilename.call(this, source ?? request, parent, ...rest);
  };

  const load = (module: CommonJsModule, file: string): unknown => {
    const format = formatOf(file);
    // Mocha awaits what it requires. Left to fall back to `import`, it would hide that one's error.
    if (format === 'module' && /[\\/]node_modules[\\/]mocha[\\/]/.test(module.parent?.filename ?? '')) {
      return (module.exports = import(pathToFileURL(file).href));
    }
    if (format === 'commonjs' || canRequireModules) return module._compile(compile(file).code, file, format);
    const message =
      `${file} is an ES module (by its name, its package.json, or its use of top-level await or import.meta), ` +
      'which this Node cannot require(). Load it with import(), or set "type": "module" in package.json.';
    throw Object.assign(new Error(message), { code: 'ERR_REQUIRE_ESM' });
  };
  for (const extension of ['.ts', '.tsx', '.cts', '.mts']) loader._extensions[extension] = load;
}
