import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import ts from 'typescript';

describe('the types of a mock', () => {
  it('accept right stubs and refuse wrong ones', function () {
    this.timeout(120_000);
    const tests = readdirSync(import.meta.dirname).filter((name) => name.endsWith('.ts'));
    const files = ['fixtures/stub-types.ts', ...tests].map((name) => join(import.meta.dirname, name));
    const { config } = ts.readConfigFile(join(import.meta.dirname, '../tsconfig.json'), ts.sys.readFile);
    const { options } = ts.convertCompilerOptionsFromJson(config.compilerOptions, import.meta.dirname);
    const host = ts.createCompilerHost(options);
    const program = ts.createProgram(files, options, host);
    // A line marked @ts-expect-error is an error itself when it compiles.
    expect(ts.formatDiagnostics(ts.getPreEmitDiagnostics(program), host)).to.equal('');
  });
});
