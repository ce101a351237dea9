import { expect } from 'chai';
import { compile, compileCleanly } from './compile.mjs';

const packageOf = (name, files) =>
  Object.fromEntries(
    Object.entries({ 'package.json': { name, exports: './index.js' }, ...files }).map(([file, content]) => [
      `node_modules/${name}/${file}`,
      content,
    ]),
  );

const FILES = {
  ...packageOf('cellar', {
    'index.js': 'exports.Keg = class Keg {}; exports.Tap = class Tap {};',
    'index.d.ts': "export { Inner as Keg } from './inner.js'; export declare class Tap { id: number }",
    'inner.d.ts': 'export declare class Inner { id: number; private secret; }',
  }),
  ...packageOf('single', {
    'index.js': 'module.exports = class Single {};',
    'index.d.ts': 'declare class Single { id: number } export = Single;',
  }),
  'models/beer.ts': `
    export class Beer { id = 0; }
    export default class Fallback { id = 0; }
    class Own { id = 0; }
    export { Own as Renamed };
    export namespace Bar { export class Glass { id = 0; } }
    export const Expressed = class { id = 0; };`,
  'models/far.ts': 'export class Far { id = 0; }',
  'models/index.ts': "export type { Beer } from './beer.js';",
  'repository.ts': `
    import type { Keg } from 'cellar';
    import type Single from 'single';
    import { Far } from './models/far.js';
    import Fallback, { type Bar, type Expressed, type Renamed } from './models/beer.js';
    export interface Repository {
      a(): Promise<Far>; b(): Promise<Fallback>; c(): Promise<Renamed>; d(): Promise<Bar.Glass>;
      e(): Promise<InstanceType<typeof Expressed>>; f(): Promise<Keg>; g(): Promise<Single>;
    }`,
  'imports.ts': `
    import { contract } from 'sqlface';
    import type { Beer } from '@models';
    import { Far } from './models/far.js';
    import type { Repository } from './repository.js';
    export const indirect = contract<Repository>();
    export const direct = contract<{ a(): Promise<Beer>; b(): Promise<Far> }>();`,
  'scopes.ts': `
    import { contract } from 'sqlface';
    export const early = contract<{ a(): Promise<Late>; b(): Promise<InstanceType<typeof Constant>> }>();
    export const Constant = class { id = 0; };
    class Late { id = 0; }
    export namespace Inside {
      class Hidden { id = 0; }
      export const own = contract<{ a(): Promise<Hidden> }>();
    }
    export function local() {
      class Row { id = 0; }
      abstract class Local { abstract a(): Promise<Row>; abstract b(): Promise<Late>; }
      return { Row, Local, capture: () => contract<Local>() };
    }
    export function shadowed(Late: string) { return contract<{ a(): Promise<Late> }>(); }`,
  'cycle-a.ts': `
    import { contract } from 'sqlface';
    import type { B } from './cycle-b.js';
    import './cycle-b.js';
    export function capture() { return contract<{ a(): Promise<B> }>(); }`,
  'cycle-b.ts': `
    import { capture } from './cycle-a.js';
    export class B { id = 0; }
    export const captured = capture;`,
};

const classesOf = ({ methods, types }) => methods.map(({ returns }) => types[returns].class().name);

const ROUTES = {
  'in CommonJS': { type: 'commonjs' },
  'in ES modules': { type: 'module' },
  'edited as text': { type: 'module', asText: true },
};

for (const [route, options] of Object.entries(ROUTES)) {
  describe(`transformer: classes, ${route}`, () => {
    let load;
    before(
      () => ({ load } = compileCleanly(FILES, { ...options, paths: { '@models': ['./models/index.ts'] } })),
    );

    it('reaches a class past `import type`, a path alias and an elided import', async () => {
      const { direct } = await load('imports');
      expect(direct.types[direct.methods[0].returns].class()).to.equal((await load('models/beer')).Beer);
      expect(classesOf(direct)).to.eql(['Beer', 'Far']);
    });

    it('reaches classes that the file never names, in the project and in packages', async () => {
      const names = classesOf((await load('imports')).indirect);
      expect(names.toSpliced(4, 1)).to.eql(['Far', 'Fallback', 'Own', 'Glass', 'Keg', 'Single']);
      const { indirect } = await load('imports');
      expect(indirect.types[indirect.methods[4].returns].class()).to.equal(
        (await load('models/beer')).Expressed,
      );
    });

    it('reaches the file’s own classes: later, exported as a constant, in a namespace, or shadowed', async () => {
      const { early, Constant, Inside, shadowed } = await load('scopes');
      expect(classesOf(early)[0]).to.equal('Late');
      expect(early.types[early.methods[1].returns].class()).to.equal(Constant);
      expect([...classesOf(Inside.own), ...classesOf(shadowed('text'))]).to.eql(['Hidden', 'Late']);
    });

    it('builds a contract once for each run of the function that declares its classes', async () => {
      const { local } = await load('scopes');
      for (const { Row, Local, capture } of [local(), local()]) {
        expect(capture()).to.equal(capture());
        expect(capture().class()).to.equal(Local);
        expect(capture().types[capture().methods[0].returns].class()).to.equal(Row);
      }
    });

    it('reaches a class in an import cycle', async () => {
      expect(classesOf((await load('cycle-a')).capture())).to.eql(['B']);
    });
  });
}

describe('transformer: classes that need not be reached', () => {
  it('imports no package for the class of an argument', async () => {
    const source = `import { contract } from 'sqlface';
      import type { Filter } from 'typings';
      export const takes = contract<{ a(filter: Filter): Promise<void> }>();`;
    const files = {
      ...packageOf('typings', { 'index.d.ts': 'export class Filter { id: number }' }),
      'a.ts': source,
    };
    const { takes } = await compileCleanly(files, { type: 'module' }).load('a');
    expect(takes.types[0]).to.include({ name: 'Filter' }).and.not.to.have.property('class');
  });

  it('does not reorder a CommonJS cycle, and lets an argument’s class stay private', async () => {
    const { load, errors } = compile({
      'base.ts': `import { contract } from 'sqlface';
        import type { Heir, Takes } from './heir.js';
        export class Base { id = 0; }
        export const rows = contract<{ a(): Promise<Heir> }>();
        export const takes = contract<Takes>();`,
      'heir.ts': `import { Base } from './base.js';
        export class Heir extends Base {}
        class Filter { id = 0; }
        export interface Takes { a(filter: Filter): Promise<void> }`,
    });
    const { rows, takes } = await load('base');
    expect(errors).to.eql([]);
    expect(classesOf(rows)).to.eql(['Heir']);
    expect(takes.types[0]).to.include({ name: 'Filter' }).and.not.to.have.property('class');
  });
});
